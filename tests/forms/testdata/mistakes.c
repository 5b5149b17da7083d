int f(int);
int g(int n) {
  int a = cilk_spawn f(f(in_argument));
  cilk_for (int i = 0; i < in_bound; i += in_stride) f(in_body);
  cilk_sync; return in_result + a + n;
}
int h(void) { return afterwards; }
