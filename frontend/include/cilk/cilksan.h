/* Cilksan's calls, as they are without Cilksan: they do nothing. */
#ifndef CILKMEM_CILKSAN_H
#define CILKMEM_CILKSAN_H
#pragma GCC system_header

#ifndef __cplusplus
#include <stdbool.h>
#endif

static __inline__ void __cilksan_enable_checking(void) {}
static __inline__ void __cilksan_disable_checking(void) {}
static __inline__ bool __cilksan_is_checking_enabled(void) { return false; }

static __inline__ void __cilksan_acquire_lock(const void *mutex) {}
static __inline__ void __cilksan_release_lock(const void *mutex) {}
static __inline__ void __cilksan_begin_atomic(void) {}
static __inline__ void __cilksan_end_atomic(void) {}
static __inline__ void __cilksan_register_lock_explicit(const void *mutex) {}
static __inline__ void __cilksan_unregister_lock_explicit(const void *mutex) {}

#ifdef __cplusplus
/* The constructors keep variables of these types from counting as unused. */
class Cilksan_fake_mutex {
public:
  Cilksan_fake_mutex() {}
  void lock() {}
  void unlock() {}
};

class Cilksan_fake_lock_guard {
public:
  explicit Cilksan_fake_lock_guard(const void *) {}
  explicit Cilksan_fake_lock_guard(const Cilksan_fake_mutex &) {}
};
#else
typedef struct Cilksan_fake_mutex {
  int unused;
} Cilksan_fake_mutex;
#endif

#endif
