/* Allocates in a linked library, and in two plug-ins that take turns at the same addresses.
 * Given an argument, it unloads them past any interposer, as glibc does its iconv modules. */
#include <cilk/cilk.h>
#include <dlfcn.h>
#include <stdlib.h>

void linked_task(void);

static void use(const char *name, int (*unload)(void *)) {
  void *plugin = dlopen(name, RTLD_NOW);
  if (!plugin) abort();
  ((void (*)(void))dlsym(plugin, "start"))();
  unload(plugin);
}

int main(int argc, char **argv) {
  (void)argv;
  int (*unload)(void *) = argc > 1 ? dlsym(dlopen("libdl.so.2", RTLD_NOW), "dlclose") : dlclose;
  use("libfirst.so", unload);
  use("libsecond.so", unload);
  cilk_for (int i = 0; i < 4; i++) linked_task();
}
