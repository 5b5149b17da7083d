/* Stands in for a Cilk runtime. With -DEAGER it reads CILK_NWORKERS in a constructor, as OpenCilk's
 * does; otherwise on first use, as that of Cilk Plus does. */
#include <stdlib.h>
#include <string.h>

static unsigned workers;
static void *volatile state;

static void start(void) {
  const char *setting = getenv("CILK_NWORKERS");
  workers = setting ? atoi(setting) : 64;
  state = aligned_alloc(64, 4096);
}

#ifdef EAGER
__attribute__((constructor)) static void start_early(void) { start(); }
int __cilkrts_is_initialized(void) { return workers != 0; }
int __cilkrts_running_on_workers(void) { return 0; }
void __cilkrts_internal_set_nworkers(unsigned count) { workers = count; }
#else
int __cilkrts_set_param(const char *name, const char *value) {
  if (strcmp(name, "nworkers") != 0) return -1;
  return setenv("CILK_NWORKERS", value, 1);
}
#endif

void __cilkrts_sync(void) {}

unsigned start_workers(void) {
  if (workers == 0) start();
  state = calloc(workers, 512);
  return workers;
}
