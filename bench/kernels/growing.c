/* Every task's block is larger than all before it, so each one changes the worst case; then every
 * one is smaller. Both run as a loop and as a run of spawns. */
#include <cilk/cilk.h>
#include <stdio.h>
#include <stdlib.h>

/* The same work whatever the size, so that the time per task stays small. */
static void task(unsigned *out, long rank) {
  unsigned *cells = malloc(128 + rank), state = rank;
  for (int i = 0; i < 96; i++) cells[i % 32] = state = state * 1664525 + 1013904223;
  *out += cells[(state >> 8) % 32];
  free(cells);
}

int main(int argc, char **argv) {
  long n = argc > 1 ? atol(argv[1]) : 700000;
  unsigned *out = calloc(n, sizeof *out), check = 0;
  cilk_for(long i = 0; i < n; i++) task(&out[i], i);
  for (long i = 0; i < n; i++) cilk_spawn task(&out[i], i);
  cilk_sync;
  cilk_for(long i = 0; i < n; i++) task(&out[i], n - i);
  for (long i = 0; i < n; i++) cilk_spawn task(&out[i], n - i);
  cilk_sync;
  for (long i = 0; i < n; i++) check += out[i];
  printf("%u\n", check);
  free(out);
}
