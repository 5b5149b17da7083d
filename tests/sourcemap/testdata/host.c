/* Allocates in a linked library, and in two plug-ins that take turns at the same addresses. */
#include <cilk/cilk.h>
#include <dlfcn.h>
#include <stdlib.h>

void linked_task(void);

static void use(const char *name) {
  void *plugin = dlopen(name, RTLD_NOW);
  if (!plugin) abort();
  ((void (*)(void))dlsym(plugin, "start"))();
  dlclose(plugin);
}

int main(void) {
  use("libfirst.so");
  use("libsecond.so");
  cilk_for (int i = 0; i < 4; i++) linked_task();
}
