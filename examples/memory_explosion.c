/* MemoryExplosion, from the Cilkmem paper. A serial run holds one block at a time. But if every
 * continuation runs before its child has finished, all n blocks are held at once, and a scheduler
 * may do that even with one processor. */
#include <cilk/cilk.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 1 << 20 };

static long explode(int n) {
  long below = 0;
  if (n > 1) below = cilk_spawn explode(n - 1);
  char *block = malloc(BLOCK_BYTES);
  memset(block, 'x', BLOCK_BYTES - 1);
  block[BLOCK_BYTES - 1] = '\0';
  cilk_sync;
  long length = (long)strlen(block);
  free(block);
  return below + length;
}

int main(int argc, char **argv) { printf("%ld\n", explode(argc > 1 ? atoi(argv[1]) : 100)); }
