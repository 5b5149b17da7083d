/* usage: rows [BYTES]
 * Line 11 holds 500 bytes throughout. Line 13 holds BYTES (1000) in each of four iterations. */
#include <cilk/cilk.h>
#include <stdlib.h>

static size_t row_bytes = 1000;

int main(int argc, char **argv) {
  if (argc > 1) row_bytes = strtoul(argv[1], NULL, 10);

  void *volatile table = malloc(500);
  cilk_for (int i = 0; i < 4; i++) {
    void *volatile row = malloc(row_bytes);
    free(row);
  }
  free(table);
  return 0;
}
