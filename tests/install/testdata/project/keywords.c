#include <cilk/cilk.h>
#include <stdlib.h>

int main(void) {
  cilk_for (int i = 0; i < 3; i++) {
    void *volatile block = malloc(1000);
    free(block);
  }
  return 0;
}
