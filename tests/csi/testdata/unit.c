/* A unit as CSI starts it. It fails unless the runtime has one worker, and loads any library that
 * it is given. */
#include <dlfcn.h>
#include <stdlib.h>

void __csirt_unit_init(const char *, const void *, const void *, void (*)(void));
int __cilkrts_set_param(const char *, const char *);
unsigned start_workers(void);

__attribute__((constructor)) static void start_unit(void) { __csirt_unit_init("unit.c", 0, 0, 0); }

int main(int argc, char **argv) {
#ifdef LAZY
  if (__cilkrts_set_param("nworkers", "4") != 0 || __cilkrts_set_param("unknown", "1") != -1) return 1;
#endif
  unsigned workers = start_workers();
  void *volatile block = malloc(100);
  free(block);
  return workers != 1 || (argc > 1 && !dlopen(argv[1], RTLD_NOW));
}
