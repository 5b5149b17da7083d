/* What translated code calls. The compiler wrapper includes this before every source file, so it
 * includes no system header and is valid from C89 and C++98. */
#if !defined(CILKMEM_PRELUDE_H) && !defined(__ASSEMBLER__)
#define CILKMEM_PRELUDE_H
#pragma GCC system_header

#include "detail/views.h"

#include <cilkmem/events.h>

CILKMEM_HOOK cilkmem_scope *cilkmem_enter_task(cilkmem_scope *cilkmem_parent) {
  cilkmem_task_begin();
  return cilkmem_parent;
}

/* Cleanup functions of guard variables. */
CILKMEM_HOOK void cilkmem_leave_child(cilkmem_scope **cilkmem_guard) {
  cilkmem_spawn_end(*cilkmem_guard);
}
CILKMEM_HOOK void cilkmem_leave_iteration(cilkmem_scope **cilkmem_guard) {
  cilkmem_iteration_end(*cilkmem_guard);
}
CILKMEM_HOOK void cilkmem_leave_plain_loop(const unsigned long *cilkmem_iterations) {
  cilkmem_tasks.cilkmem_unhooked += *cilkmem_iterations;
}
CILKMEM_HOOK void cilkmem_leave_scope(cilkmem_scope **cilkmem_guard) {
  cilkmem_sync(*cilkmem_guard);
}

/* For a child that should leave the heap alone. The outermost one keeps its hooks, so that the
 * runtime sees a jump, an exit or an allocation inside it. Those within it are only counted. */
struct cilkmem_heapless_child {
  cilkmem_scope *cilkmem_parent;
  int cilkmem_has_hooks;
};
CILKMEM_HOOK struct cilkmem_heapless_child
cilkmem_enter_heapless_child(cilkmem_scope *cilkmem_parent) {
  struct cilkmem_heapless_child cilkmem_child;
  cilkmem_child.cilkmem_parent = cilkmem_parent;
  cilkmem_child.cilkmem_has_hooks = !cilkmem_tasks.cilkmem_skips_hooks;
  if (__builtin_expect(cilkmem_child.cilkmem_has_hooks, 0)) {
    cilkmem_task_begin();
    cilkmem_tasks.cilkmem_skips_hooks = !cilkmem_tasks.cilkmem_wants_all_hooks;
  } else {
    ++cilkmem_tasks.cilkmem_unhooked;
  }
  return cilkmem_child;
}
CILKMEM_HOOK void cilkmem_leave_heapless_child(const struct cilkmem_heapless_child *cilkmem_child) {
  if (!cilkmem_child->cilkmem_has_hooks) return;
  cilkmem_tasks.cilkmem_skips_hooks = 0;
  if (cilkmem_task_touched_heap())
    cilkmem_child->cilkmem_parent->level =
        cilkmem_record_heapless_end(cilkmem_child->cilkmem_parent->level);
  else
    ++cilkmem_tasks.cilkmem_settled;
  CILKMEM_BARRIER();
}

#if defined(__cplusplus) && __cplusplus >= 201103L

#include "detail/call.h"

#ifdef __clang__
template <class CilkmemT> struct cilkmem_holds_elements {
  static constexpr bool value =
      !__is_class(CilkmemT) && !__is_union(CilkmemT) && !__is_pointer(CilkmemT);
};

/* What to subscript in place of an operand. Clang gives a SIMD vector's elements no address. */
template <class CilkmemT, class CilkmemE = decltype(cilkmem_declval<CilkmemT &>()[0])>
CILKMEM_HOOK typename cilkmem_enable<cilkmem_holds_elements<CilkmemT>::value,
                                     typename cilkmem_referent<CilkmemE>::type *>::type
cilkmem_elements(CilkmemT &cilkmem_vector, int) {
  return (typename cilkmem_referent<CilkmemE>::type *)&cilkmem_vector;
}
template <class CilkmemT> CILKMEM_HOOK CilkmemT &&cilkmem_elements(CilkmemT &&cilkmem_other, long) {
  return static_cast<CilkmemT &&>(cilkmem_other);
}
#endif

/* A copy of a loop's bound or stride. An atomic cannot be copied, so it is loaded. */
template <class CilkmemT>
CILKMEM_HOOK auto cilkmem_value(const CilkmemT &cilkmem_atomic, int)
    -> decltype(cilkmem_atomic.load()) {
  return cilkmem_atomic.load();
}
template <class CilkmemT> CILKMEM_HOOK CilkmemT cilkmem_value(CilkmemT cilkmem_copy, long) {
  return cilkmem_copy;
}

/* One end of a range, found as a range-for finds it: in an array, as a member, or as a function. */
#define CILKMEM_RANGE_END(end, offset)                                                             \
  template <class CilkmemT, decltype(sizeof 0) CilkmemN>                                           \
  CILKMEM_HOOK CilkmemT *cilkmem_range_##end(CilkmemT(&cilkmem_array)[CilkmemN], int) {            \
    return cilkmem_array + (offset);                                                               \
  }                                                                                                \
  template <class CilkmemT>                                                                        \
  CILKMEM_HOOK auto cilkmem_range_##end(CilkmemT &cilkmem_range, int)                              \
      ->decltype(cilkmem_range.end()) {                                                            \
    return cilkmem_range.end();                                                                    \
  }                                                                                                \
  template <class CilkmemT>                                                                        \
  CILKMEM_HOOK auto cilkmem_range_##end(CilkmemT &cilkmem_range, long)                             \
      ->decltype(end(cilkmem_range)) {                                                             \
    return end(cilkmem_range);                                                                     \
  }
CILKMEM_RANGE_END(begin, 0)
CILKMEM_RANGE_END(end, CilkmemN)
#undef CILKMEM_RANGE_END

#endif
#endif
