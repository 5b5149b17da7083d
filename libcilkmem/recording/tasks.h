/* The open tasks and scopes that the analyzer is told of. The hooks in cilkmem/events.h call here.
 */
#ifndef CILKMEM_TASKS_H
#define CILKMEM_TASKS_H

#include "libcilkmem/recording/recorder.h"
#include "libcilkmem/recording/task_counts.h"

#include <cilkmem/events.h>

/* Fills in frames for tasks that begin now, each nested in the one before. Returns the last. */
HOT_INLINE struct frame *tasks_fill_frames(const struct recorder *recorder, uint32_t count,
                                           uint32_t watch) {
  struct frame *task = recorder->innermost;
  int64_t parent_kept = recorder->kept + recorder->strand.total;
  do {
    task++;
    task->allocations_before = recorder->races.allocations;
    task->parent_kept = parent_kept;
    task->level = LEVEL_OF_TASK;
    task->watch = watch;
    parent_kept = 0;
  } while (UNLIKELY(--count > 0));
  return task;
}

/* Announces the silent tasks, now that one of them touches the heap, and begins the next strand.
 * The quick way returns false, with the tasks still silent, if that needs a call. */
HOT_INLINE bool tasks_break_silence_quickly(struct recorder *recorder, struct strand next) {
  uint32_t count = silent_tasks();
  if (UNLIKELY((uintptr_t)recorder->innermost + count * sizeof(struct frame) >=
               recorder->quick_frames_end))
    return false;
  struct frame *task = tasks_fill_frames(recorder, count, 0);
  if (!recorder_send_quickly(recorder, CILKMEM_OP_SPAWN, count)) return false;
  forget_silent_tasks();
  recorder->innermost = task;
  recorder->strand = next;
  recorder->kept = 0;
  return true;
}

void tasks_break_silence(struct recorder *recorder);

/* Whether the analyzed thread is inside a spawned child or a loop iteration. */
bool tasks_any_open(void);

/* Ends the running task as cilkmem_spawn_end does, but not as one in its own right: what it has
 * kept is returned, for the caller to give to another. */
int64_t tasks_end_piece(struct recorder *recorder, cilkmem_scope *parent);

#endif
