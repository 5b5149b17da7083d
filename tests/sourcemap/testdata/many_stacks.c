/* 2^20 blocks, each with a call stack of its own: by recursion or, given an argument, without. */
#include <cilk/cilk.h>
#include <stdlib.h>
#include <string.h>

#define OUTLINE static __attribute__((noinline))

void *volatile sink;
static const char *volatile word = "one";

OUTLINE void level0(void) { sink = strdup(word); /* level0: 4194304 */ }

OUTLINE void recurse(int depth) {
  if (depth == 0) {
    level0();
  } else {
    cilk_spawn recurse(depth - 1);
    recurse(depth - 1);
  }
}

#define LEVEL(n, below) OUTLINE void level##n(void) { level##below(); level##below(); }
LEVEL(1, 0) LEVEL(2, 1) LEVEL(3, 2) LEVEL(4, 3) LEVEL(5, 4) LEVEL(6, 5) LEVEL(7, 6) LEVEL(8, 7)
LEVEL(9, 8) LEVEL(10, 9) LEVEL(11, 10) LEVEL(12, 11) LEVEL(13, 12) LEVEL(14, 13) LEVEL(15, 14)
LEVEL(16, 15) LEVEL(17, 16) LEVEL(18, 17) LEVEL(19, 18) LEVEL(20, 19)

int main(int argc, char **argv) {
  (void)argv;
  if (argc > 1) level20();
  else recurse(20);
  sink = strdup(word); /* main: 4 */
}
