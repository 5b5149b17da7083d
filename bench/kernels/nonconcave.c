/* Jobs that use one large block and then several small ones at once. A second strand adds nothing
 * to such a job and a fourth adds much, so its curve is not concave. They run as a loop, as a run
 * of spawns and as a tree. */
#include <cilk/cilk.h>
#include <stdio.h>
#include <stdlib.h>

static unsigned long mix(unsigned long x) {
  x *= 0x9e3779b97f4a7c15;
  return x ^ x >> 29;
}

/* The same work whatever the size, so that the time per task stays small. */
static unsigned scratch(size_t bytes, unsigned long seed) {
  unsigned *cells = malloc(bytes), state = seed;
  for (int i = 0; i < 96; i++) cells[i % 32] = state = state * 1664525 + 1013904223;
  state = cells[(state >> 8) % 32];
  free(cells);
  return state;
}

static unsigned job(unsigned long seed) {
  size_t small = 128 + seed % 200;
  unsigned part[4], sum = scratch(2 * small + (seed >> 16) % 300, seed);
  for (int i = 0; i < 4; i++) part[i] = cilk_spawn scratch(small + (seed >> 8 * i) % 32, seed + i);
  cilk_sync;
  return sum + part[0] + part[1] + part[2] + part[3];
}

/* Before it spawns, each call uses a block that only many of the strands below it outweigh. */
static unsigned tree(long leaves, unsigned long seed) {
  if (leaves == 1) return scratch(150 + seed % 100, seed);
  unsigned own = scratch(leaves * (64 + seed % 128), seed);
  unsigned left = cilk_spawn tree(leaves / 2, mix(seed + 1));
  unsigned right = tree(leaves - leaves / 2, mix(seed + 2));
  cilk_sync;
  return own + left + right;
}

int main(int argc, char **argv) {
  long n = argc > 1 ? atol(argv[1]) : 200000;
  unsigned *out = calloc(2 * n, sizeof *out);
  cilk_for(long i = 0; i < n; i++) out[i] = job(mix(i + 1));
  for (long i = n; i < 2 * n; i++) out[i] = cilk_spawn job(mix(i + 1));
  cilk_sync;
  unsigned check = tree(2 * n, 1);
  for (long i = 0; i < 2 * n; i++) check += out[i];
  printf("%u\n", check);
  free(out);
}
