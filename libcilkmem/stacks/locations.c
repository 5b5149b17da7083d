#include "libcilkmem/stacks/locations.h"

#include "libcilkmem/stacks/store.h"

static struct stacks_set locations;
static uint64_t generation = 1;

static bool is_at(const void *item, const void *key) {
  const struct cilkmem_frame *frame = item, *wanted = key;
  return frame->module == wanted->module && frame->address == wanted->address;
}

/* Keyed by link-time address, so that reloading a library makes no new stacks. */
static struct stacks_location *intern(const struct stacks_module *module, uintptr_t pc) {
  struct cilkmem_frame frame = {.module = &module->file, .address = pc - module->bias};
  uint64_t hash = (uintptr_t)module + frame.address;
  struct stacks_location *location = stacks_set_find(&locations, hash, is_at, &frame);
  if (location) return location;
  location = stacks_allocate(sizeof *location);
  if (!location) return NULL;
  location->frame = frame;
  location->module = module;
  return stacks_set_add(&locations, hash, location) ? location : NULL;
}

struct stacks_location *stacks_location_at(uintptr_t pc, uintptr_t function) {
  const struct stacks_module *module = stacks_module_at(pc);
  struct stacks_location *location = module ? intern(module, pc) : NULL;
  if (!location || location->generation == generation) return location;
#ifdef __x86_64__
  location->rule = stacks_rule_at(module->unwind_index, pc, &function);
#endif
  struct stacks_location *start = function ? intern(module, function) : location;
  if (!start) return NULL;
  location->function = &start->visits;
  location->generation = generation;
  return location;
}

void stacks_locations_forget(void) {
  generation++;
  stacks_modules_forget();
}
