/* Parallel loops that mean the same in C and C++. */

#define THREE "[ (+100 -100) (+200 -200) (+300 -300) ]"
FORM(less_or_equal, THREE) { cilk_for (int i = 1; i <= 3; ++i) use(100 * i); }
FORM(not_equal, THREE) { _Cilk_for (long i = 100; i != 400; i += 100) use((int)i); }
FORM(bound_first, THREE) { cilk_for (int i = 100; 350 > i; i = i + 100) use(i); }
FORM(counting_down, THREE) { cilk_for (unsigned i = 3; i > 0; i--) burst(100 * i); }
FORM(stride_down, THREE) { cilk_for (int i = 300; i >= 100; i -= 50 + 50) use(i); }
FORM(stride_of_terms, THREE) { cilk_for (int i = 300; (i) >= (100); i = i - 150 + 50) use(i); }
FORM(stride_first, THREE) { cilk_for (int i = 100; i < 1 << 8 << 0 << 1 >> 0; i = 100 + i) if (i < 400) use(i); }
FORM(declared_earlier, THREE) { int i; cilk_for (i = 1; i < 4; i++) use(100 * i); CHECK(i == 4); }
FORM(two_declarators, THREE) { cilk_for (int i = 1, n = 4; i < n; i++) use(100 * i); }
FORM(unsigned_and_literal, THREE) { cilk_for (size_t i = 1; i < 4; i++) burst(100 * i); }
FORM(own_index, THREE) { cilk_for (int i = 1; i < 4; i++) { i *= 100; use(i); } }
FORM(pointers, THREE) { int sizes[] = {100, 200, 300}; cilk_for (int *p = sizes; p < sizes + 3; p++) use(*p); }

FORM(shift_in_bound, THREE) { int one = 1; cilk_for (int pair = 1; pair < 8 >> one; pair++) use(100 * pair); }

FORM(bit_field_bound, THREE) {
  struct { int n : 5; } s = {4};
  cilk_for (int i = 1; i < s.n; i++) { s.n = 0; use(100 * i); }
}

static int calls;
static int counted(int value) { calls++; return value; }

FORM(bound_and_stride_once, "+400 -400 " THREE) {
  cilk_for (int i = counted(100); i < counted(use(400)); i += counted(100)) use(i);
  CHECK(calls == 3);
}

FORM(no_iterations, "(+100 -100) +20 -20") {
  cilk_spawn burst(100);
  cilk_for (int i = 5; i < 5; i++) burst(9999);
  cilk_for (int i = 0; i < 5; i++);
  burst(20);
}

FORM(iterations_sync, "(+1000 -1000) [ ( (+100 -100) +20 -20 | (+110 -110) ) ( (+100 -100) ) ] +225 -225") {
  cilk_spawn burst(1000);
  cilk_for (int i = 0; i < 2; i++) {
    cilk_spawn burst(100);
    if (i) continue;
    burst(20);
    cilk_sync;
    cilk_spawn burst(110);
  }
  burst(225);
}

FORM(spawn_as_body, "[ (+100 (-100)) (+100 (-100)) ] +150 -150") {
  cilk_for (int i = 0; i < 2; i++) cilk_spawn consume(take(100));
  burst(150);
}

FORM(dangling_else, "[ (+100 -100) (+20 -20) ] [ (+110 -110) ]") {
  if (form_count) cilk_for (int i = 0; i < 2; i++) if (i) burst(20); else burst(100);
  else burst(9999);
  if (!form_count) cilk_for (int i = 0; i < 2; i++) { burst(9999); }
  else cilk_for (int i = 0; i < 1; i++) burst(110);
}

FORM(nested, "[ ([ (+100 -100) (+100 -100) ] +150 -150) ([ (+100 -100) (+100 -100) ] +150 -150) ]") {
  cilk_for (int i = 0; i < 2; i++) {
    cilk_for (int j = 0; j < 2; j++) burst(100);
    burst(150);
  }
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
FORM(shadowed_names, THREE " +5 -5") {
  for (int i = 0; i < 1; i++) cilk_for (int i = 1; i < 4; i++) use(100 * i);
  for (int i = 0; i < 1; i++) cilk_scope { int i = 5; use(i); }
}
#pragma GCC diagnostic pop

FORM(inner_jumps, "[ (+100 -100) (+100 -100) ]") {
  cilk_for (int i = 0; i < 2; i++) {
    while (1) break;
    switch (i) { case 0: break; default: goto work; }
  work:
    burst(100);
  }
}

FORM(calls_in_disguise, "[ (+100 -100) (+100 -100) ] [ (+150 -150) (+150 -150) (+150 -150) ]") {
  unary table[1] = {use};
  cilk_for (int i = 0; i < 2; i++) table[0](100);
  cilk_for (int i = 0; i < 3; i++) if (i >= 0) (*table)(150);
}

FORM(cleanup_is_a_call, "+100 +100 [ (-100) (+5000 -5000) ] [ (-100) ]") {
  void *blocks[2] = {take(100), take(100)};
  cilk_for (int i = 0; i < 2; i++) { if (i) burst(5000); else free(blocks[0]); }
  cilk_for (int i = 1; i < 2; i++) { void *block __attribute__((cleanup(release), unused)) = blocks[i]; }
}

#define GRAIN 4
#define COARSE_FOR(spelling) _Pragma(spelling) cilk_for

FORM(grain_sizes, THREE) {
  int sum[8] = {0};
#pragma cilk grainsize 4
  cilk_for (int i = 1; i < 4; i++) use(100 * i);
#pragma cilk grainsize(4)
  cilk_for (int i = 0; i < 8; i++) sum[i]++;
#pragma cilk grainsize=GRAIN
  cilk_for (int i = 0; i < 8; i++) sum[i]++;
  if (form_count) COARSE_FOR("cilk grainsize 4") (int i = 0; i < 8; i++) sum[i]++;
  else COARSE_FOR("cilk grainsize = 4") (int i = 0; i < 8; i++) sum[i]--;
  COARSE_FOR("cilk_grainsize = 4") (int i = 0; i < 8; i++) sum[i]++;
  CHECK(sum[7] == 4);
}

/* No chunking: 8 processors hold 8 blocks, and they are the largest, which are neighbours. */
#define TEN(iteration) iteration iteration iteration iteration iteration iteration iteration iteration iteration iteration
FORM(long_loop, "[" TEN("(+1000 -1000)") TEN(TEN("(+1 -1)")) "]") {
#pragma cilk grainsize 64
  cilk_for (int i = 0; i < 1000; i++) free(malloc(i < 10 ? 1000 : 1));
}

FORM(other_pragmas, "(+1000 -1000) " THREE) {
  int sum[8] = {0};
  cilk_spawn burst(1000);
  int n = 8;
#pragma omp simd
  for (int i = 0; i < n; i++) sum[i]++;
#pragma GCC unroll 2
  cilk_for (int i = 1; i < 4; i++)
#pragma omp simd
    for (int j = 0; j < 1; j++) use(100 * i);
#pragma omp simd
  cilk_for (int i = 0; i < n; i++) sum[i]++;
  CHECK(sum[7] == 2);
}
