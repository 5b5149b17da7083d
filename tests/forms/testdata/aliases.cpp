#include <cilk/holder.h>
#include <cilk/opadd_reducer.h>
#include <stdio.h>

template <class T> static void add(cilk::opadd_reducer<T> &sum, T term) { sum += term; }

int main() {
  cilk::opadd_reducer<long> sum = 0;
  cilk::holder<long> scratch;
  cilk_for (long i = 0; i < 5; i++) add(sum, scratch = i);
  printf("%ld\n", sum);
}
