/* The parent allocates each block and a child frees it, so the scheduler decides how many wait. */
#include <cilk/cilk.h>
#include <stdlib.h>

void *volatile sink;

static __attribute__((noinline)) void consume(void *block) { free(block); }

int main(void) {
  for (int i = 0; i < 4; i++) {
    void *block = sink = malloc(1000); /* main: 1000 per task */
    cilk_spawn consume(block);
  }
}
