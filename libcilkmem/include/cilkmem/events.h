/* Fork-join events. Call them around the tasks of a serial run:
 *
 *     cilkmem_scope scope = CILKMEM_SCOPE_INIT;
 *     cilkmem_task_begin(); child(); cilkmem_spawn_end(&scope);
 *     continuation();
 *     cilkmem_sync(&scope);
 *
 * Tasks and scopes must nest, and every scope must be synced before its task ends.
 * This header includes no other, so it can come before a program's feature-test macros. */
#ifndef CILKMEM_EVENTS_H
#define CILKMEM_EVENTS_H

#ifdef __cplusplus
extern "C" {
#endif

/* The children that one sync joins, or the iterations of one loop. */
typedef struct cilkmem_scope {
  unsigned level; /* 0 until a child that touched the heap has ended */
} cilkmem_scope;

#define CILKMEM_SCOPE_INIT                                                                         \
  { 0 }

/* What a C++ module exports may not call a static function. */
#if defined(__cplusplus) && __cplusplus >= 202002L
#define CILKMEM_HOOK inline __attribute__((__always_inline__))
#else
#define CILKMEM_HOOK static __inline__ __attribute__((__always_inline__, __unused__))
#endif

/* Compilers assume that malloc reads no globals, and would move the count across it. */
#define CILKMEM_BARRIER() __asm__ __volatile__("" : : : "memory")

/* Private to the hooks. Begun and settled differ by the open tasks that have not yet touched the
 * heap. With one count for both, each hook would wait for the store of the hook before it. */
struct cilkmem_task_counts {
  int cilkmem_old_silent; /* that difference, as the hooks of release 1.0.0 keep it */
  unsigned cilkmem_begun; /* wraps to 0 when the runtime wants to look at a task */
  unsigned cilkmem_settled;
  /* Inside a task that should leave the heap alone, other tasks skip their hooks and are only
   * counted, unless the runtime wants them all. */
  int cilkmem_skips_hooks;
  int cilkmem_wants_all_hooks;
  unsigned long cilkmem_unhooked;
};
extern __thread struct cilkmem_task_counts cilkmem_tasks
    __attribute__((__tls_model__("initial-exec"), __visibility__("default")));
void cilkmem_record_task_begin(void)
    __attribute__((__cold__, __nothrow__, __visibility__("default")));
unsigned cilkmem_record_task_end(unsigned level, int is_iteration)
    __attribute__((__nothrow__, __visibility__("default")));
void cilkmem_record_sync(unsigned level) __attribute__((__nothrow__, __visibility__("default")));

/* Begins a spawned child or a loop iteration. */
CILKMEM_HOOK void cilkmem_task_begin(void) {
  CILKMEM_BARRIER();
  if (__builtin_expect(++cilkmem_tasks.cilkmem_begun == 0, 0)) cilkmem_record_task_begin();
  CILKMEM_BARRIER();
}

CILKMEM_HOOK int cilkmem_task_touched_heap(void) {
  CILKMEM_BARRIER();
  return __builtin_expect(cilkmem_tasks.cilkmem_settled == cilkmem_tasks.cilkmem_begun, 0) != 0;
}

CILKMEM_HOOK void cilkmem_task_end(cilkmem_scope *cilkmem_parent, int cilkmem_is_iteration) {
  if (cilkmem_task_touched_heap())
    cilkmem_parent->level = cilkmem_record_task_end(cilkmem_parent->level, cilkmem_is_iteration);
  else
    ++cilkmem_tasks.cilkmem_settled;
  CILKMEM_BARRIER();
}

/* Ends a spawned child. It stays parallel with what follows until the scope is synced. */
CILKMEM_HOOK void cilkmem_spawn_end(cilkmem_scope *cilkmem_parent) {
  cilkmem_task_end(cilkmem_parent, 0);
}

/* Ends an iteration. A loop has a scope of its own, synced after the last iteration. */
CILKMEM_HOOK void cilkmem_iteration_end(cilkmem_scope *cilkmem_loop) {
  cilkmem_task_end(cilkmem_loop, 1);
}

/* Joins the scope's children. The scope can then be used again. */
CILKMEM_HOOK void cilkmem_sync(cilkmem_scope *cilkmem_joined) {
  if (__builtin_expect(cilkmem_joined->level != 0, 0)) {
    CILKMEM_BARRIER();
    cilkmem_record_sync(cilkmem_joined->level);
    CILKMEM_BARRIER();
    cilkmem_joined->level = 0;
  }
}

/* Private to the portable front end, which moves the bounds of a spawned C++ call's task. */
extern __thread unsigned cilkmem_awaited_callee
    __attribute__((__tls_model__("initial-exec"), __visibility__("default")));
void cilkmem_record_task_restart(void) __attribute__((__nothrow__, __visibility__("default")));
void cilkmem_record_task_split(cilkmem_scope *parent)
    __attribute__((__nothrow__, __visibility__("default")));

/* Ends a child that should have left the heap alone. No limit passes if it did not. */
unsigned cilkmem_record_heapless_end(unsigned level)
    __attribute__((__nothrow__, __visibility__("default")));

/* Gives what the running child has done so far to its parent. */
CILKMEM_HOOK void cilkmem_task_restart(void) {
  if (cilkmem_task_touched_heap()) cilkmem_record_task_restart();
}

/* Ends the running child, and goes on in a sibling. */
CILKMEM_HOOK void cilkmem_task_split(cilkmem_scope *cilkmem_parent) {
  if (cilkmem_task_touched_heap()) cilkmem_record_task_split(cilkmem_parent);
}

/* The worker count to show the program (CILKMEM_NWORKERS). The verdict holds up to that count. */
unsigned cilkmem_worker_count(void) __attribute__((__nothrow__, __visibility__("default")));

/* Always 0. What the running task keeps may then be its worker's own. */
unsigned cilkmem_worker_number(void) __attribute__((__nothrow__, __visibility__("default")));

/* A reducer begins its life. `view` is its leftmost view, or null if the address is not known.
 * `identity` makes a view in raw storage, and may be null. `may_own_heap` is 0 for a plain number.
 */
void cilkmem_reducer_begin(const void *view, __SIZE_TYPE__ bytes, void (*identity)(void *),
                           int may_own_heap)
    __attribute__((__nothrow__, __visibility__("default")));

/* Due before the storage of a view that was given to cilkmem_reducer_begin dies. */
void cilkmem_reducer_end(const void *view) __attribute__((__nothrow__, __visibility__("default")));

/* A leftmost view has passed so many bytes on to a stream. Any other view would hold them. */
void cilkmem_reducer_output(__SIZE_TYPE__ bytes)
    __attribute__((__nothrow__, __visibility__("default")));

/* For a reducer of which nothing is known. No limit passes after this. */
void cilkmem_note_reducer(void) __attribute__((__nothrow__, __visibility__("default")));

#ifdef __cplusplus
}
#endif

#endif
