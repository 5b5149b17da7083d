/* Calls into libstdc++ that tell whether memory is shared by all workers or needed by each. */
#include "interpose/heap.h"
#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/evidence/call_site.h"
#include "libcilkmem/evidence/warm_pools.h"
#include "libcilkmem/recording/regions.h"

#include <string.h>

/* Each name has libstdc++'s version, but not as the default. So the loader binds to it only what
 * was linked with that library, and the linker does not see it. */
#define IN_FRONT_OF(name, version, result, parameters, ...)                                        \
  static result(*_Atomic found_##name) parameters;                                                 \
  EXPORTED result cilkmem_in_front_of_##name parameters {                                          \
    if (!found_##name) FIND(name, CALLER);                                                         \
    __typeof__(&cilkmem_in_front_of_##name) real = found_##name;                                   \
    __VA_ARGS__;                                                                                   \
  }                                                                                                \
  __asm__(".symver cilkmem_in_front_of_" #name ", " #name "@" version);

#define FIND(name, caller)                                                                         \
  found_##name = (__typeof__(&cilkmem_in_front_of_##name))next_symbol_for(caller, #name)

/* A function's static variable is made by the first task that gets there, and by no other. */
struct guard;

static int acquired(int must_initialize) {
  if (must_initialize && thread_is_analyzed()) regions_begin_once();
  return must_initialize;
}

#define GUARD_END(name)                                                                            \
  IN_FRONT_OF(name, "CXXABI_1.3", void, (struct guard * guard),                                    \
              if (thread_is_analyzed()) regions_end_once();                                        \
              real(guard))

IN_FRONT_OF(__cxa_guard_acquire, "CXXABI_1.3", int, (struct guard * guard),
            return acquired(real(guard)))
GUARD_END(__cxa_guard_release)
GUARD_END(__cxa_guard_abort)

static bool is_libstdcxx(const struct module *module) {
  return strcmp(module->name, "libstdc++.so.6") == 0;
}

/* A search at the first call would clear an error that the program is about to get from dlerror. */
static __attribute__((constructor)) void find_guards(void) {
  if (!modules_visit(is_libstdcxx)) return;
  FIND(__cxa_guard_acquire, 0);
  FIND(__cxa_guard_release, 0);
  FIND(__cxa_guard_abort, 0);
}

struct resource;
struct pool_options;

static int64_t heap_bytes(void) { return thread_is_analyzed() ? recorder_live_bytes() : 0; }

static void note_call(struct resource *pool, int64_t drawn, int64_t heap_before) {
  if (!thread_is_analyzed()) return;
  uint64_t bytes = warm_pools_note((struct pool_call){
      (uintptr_t)pool, drawn, recorder_live_bytes() - heap_before, thread_is_in_task()});
  if (bytes > 0 && !evidence.warm_pool.site) evidence.warm_pool.site = call_site();
  RAISE_TO(evidence.warm_pool.bytes, bytes);
}

static void *draw(void *(*real)(struct resource *, size_t, size_t), struct resource *pool,
                  size_t bytes, size_t alignment) {
  int64_t before = heap_bytes();
  void *block = real(pool, bytes, alignment);
  note_call(pool, (int64_t)bytes, before);
  return block;
}

static void give_back(void (*real)(struct resource *, void *, size_t, size_t),
                      struct resource *pool, void *block, size_t bytes, size_t alignment) {
  int64_t before = heap_bytes();
  real(pool, block, bytes, alignment);
  note_call(pool, -(int64_t)bytes, before);
}

#define POOL_VERSION "GLIBCXX_3.4.26"
#define POOL_CONSTRUCTOR(name)                                                                     \
  IN_FRONT_OF(                                                                                     \
      name, POOL_VERSION, void,                                                                    \
      (struct resource * pool, const struct pool_options *options, struct resource *upstream),     \
      if (thread_is_analyzed()) warm_pools_forget((uintptr_t)pool);                                \
      real(pool, options, upstream))
#define POOL_RESOURCE(class)                                                                       \
  POOL_CONSTRUCTOR(class##C1ERKNS_12pool_optionsEPNS_15memory_resourceE)                           \
  POOL_CONSTRUCTOR(class##C2ERKNS_12pool_optionsEPNS_15memory_resourceE)                           \
  IN_FRONT_OF(class##11do_allocateEmm, POOL_VERSION, void *,                                       \
              (struct resource * pool, size_t bytes, size_t alignment),                            \
              return draw(real, pool, bytes, alignment))                                           \
  IN_FRONT_OF(class##13do_deallocateEPvmm, POOL_VERSION, void,                                     \
              (struct resource * pool, void *block, size_t bytes, size_t alignment),               \
              give_back(real, pool, block, bytes, alignment))

POOL_RESOURCE(_ZNSt3pmr26synchronized_pool_resource)
POOL_RESOURCE(_ZNSt3pmr28unsynchronized_pool_resource)
