#include <cilk/cilk.h>
#include <cstdlib>

static void use() {
  char *volatile block = new char[1000];
  delete[] block;
}

extern "C" int spawn_three() {
  cilk_spawn use();
  cilk_spawn use();
  use();
  cilk_sync;
  return EXIT_SUCCESS;
}
