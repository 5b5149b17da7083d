#include <cilk/cilk.h>
#include <cilk/cilk_stub.h>
#include <stdio.h>

int main(void) {
  int cilk_reducer(zero, add) sum = 0;
  cilk_scope {
    cilk_for (int i = 0; i < 5; i++) cilk_spawn sum += i;
    cilk_sync;
  }
  printf("%d\n", sum);
}
