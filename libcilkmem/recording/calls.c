/* Moves the bounds of a spawned C++ call's task. frontend/include/detail/call.h says why. */
#include "libcilkmem/recording/task_counts.h"
#include "libcilkmem/recording/tasks.h"

#include <cilkmem/events.h>
#include <cilkmem/shim.h>
#include <stddef.h>

THREAD_LOCAL unsigned cilkmem_awaited_callee;

/* The running task, unless it has children of its own to wait for. */
static struct frame *lone_task(void) {
  if (!thread_is_recorded() || recorder_depth(own_recorder) == 0) return NULL;
  return frame_is_task(own_recorder->innermost) ? own_recorder->innermost : NULL;
}

void cilkmem_record_task_restart(void) {
  if (!lone_task() || !cilkmem_task_used_heap()) return;
  /* A child that is synced at once is as good as the parent's own code. */
  cilkmem_scope alone = CILKMEM_SCOPE_INIT;
  int64_t kept = tasks_end_piece(own_recorder, &alone);
  cilkmem_sync(&alone);
  own_recorder->kept += kept;
  cilkmem_task_begin();
}

void cilkmem_record_task_split(cilkmem_scope *parent) {
  struct frame *first = lone_task();
  if (!first || first->allocations_before == own_recorder->races.allocations) return;
  /* The second part takes over the first one's blocks, so that freeing them is no race. */
  uint64_t allocations_before = first->allocations_before;
  first->allocations_before = own_recorder->races.allocations;
  int64_t kept = tasks_end_piece(own_recorder, parent);
  cilkmem_task_begin();
  if (silent_tasks()) tasks_break_silence(own_recorder);
  own_recorder->kept += kept;
  struct frame *second = lone_task();
  if (second) second->allocations_before = allocations_before;
}
