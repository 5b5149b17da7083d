#include "scenario.h"

#include <dlfcn.h>

static void last_handler(void) { keep(malloc(300000)); }

static int has_late_work;

__attribute__((destructor)) static void destructor(void) {
  if (has_late_work) keep(malloc(4000000)), eight_tasks();
}

static void allocates_late(void) {
  has_late_work = 1;
  atexit(last_handler);
}

static void use_plugin(int mode) {
  void *library = dlopen("libplugin.so", RTLD_NOW | mode);
  CHECK(library != NULL);
  void *(*allocate)(size_t) = dlsym(library, "plugin_allocate");
  void (*release)(void *) = dlsym(library, "plugin_free");
  cilk_for (int i = 0; i < 8; i++) free(memset(allocate(1000000), 1, 1000000));
  if (arguments[2]) release(keep(malloc(100)));
  CHECK(dlclose(library) == 0);
}

static void loads_plugin(void) {
  use_plugin(0);
  use_plugin(0);
}

static void loads_deep_bound_plugin(void) { use_plugin(RTLD_DEEPBIND); }

static void sees_no_loader_error(void) { CHECK(dlerror() == NULL); }

SCENARIOS(S(allocates_late), S(loads_plugin), S(loads_deep_bound_plugin), S(sees_no_loader_error),
          S(eight_tasks))
