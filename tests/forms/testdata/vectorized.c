void scale(int *restrict to, const int *restrict from, int n) {
  cilk_for (int i = 0; i < n; i++) to[i] = (int)(3 * from[i]);
}
