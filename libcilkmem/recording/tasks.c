#include "libcilkmem/recording/tasks.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/pages.h"
#include "libcilkmem/recording/regions.h"
#include "libcilkmem/recording/task_counts.h"
#include "libcilkmem/recording/threads.h"

#include <cilkmem/shim.h>

enum { FIRST_CAPACITY = 4096 };

bool tasks_any_open(void) {
  for (const struct frame *frame = main_recorder.innermost; frame->level != LEVEL_OF_RUN; frame--)
    if (frame_is_task(frame)) return true;
  return tasks_are_silently_open();
}

static COLD void give_up(const char *cause) {
  cilkmem_fail(cause);
  thread_role = ROLE_PASSIVE;
}

/* The old frames stay mapped, since another thread that ends the process may be reading them. */
static COLD bool grow(struct recorder *recorder, uint64_t needed) {
  struct races *races = &recorder->races;
  if (!races->ranges)
    races->newest = races->ranges = pages_map((RACE_RANGE_LIMIT + 1) * sizeof *races->ranges);
  uint64_t grown = needed < FIRST_CAPACITY ? FIRST_CAPACITY : 2 * needed;
  struct frame *moved = grown > LEVEL_OF_RUN ? NULL : pages_map(grown * sizeof *moved);
  if (!moved || !races->ranges) {
    give_up("there is no memory left to track so many nested tasks");
    return false;
  }
  uint32_t depth = recorder_depth(recorder);
  moved[0].level = LEVEL_OF_RUN;
  for (uint32_t level = 1; level <= depth; level++) moved[level] = recorder->frames[level];
  recorder->frames = moved;
  recorder->innermost = moved + depth;
  recorder->capacity = grown;
  return true;
}

static OUT_OF_LINE void enter_region(struct recorder *recorder, bool is_watched) {
  recorder->is_in_region = true;
  if (thread_is_analyzed()) region_begin(recorder, is_watched);
}

static OUT_OF_LINE void leave_region(struct recorder *recorder) {
  if (thread_is_analyzed()) region_end(recorder);
  recorder->is_in_region = false;
  recorder->quick_frames_end = 0;
}

/* Never 0, and another after each free. */
static uint32_t watch_now(const struct recorder *recorder) {
  return (uint32_t)recorder->frees << 1 | 1;
}

static void announce(struct recorder *recorder, bool is_watched) {
  uint32_t count = silent_tasks();
  forget_silent_tasks();
  uint32_t depth = recorder_depth(recorder);
  uint64_t needed = (uint64_t)depth + count;
  if (UNLIKELY(needed >= recorder->capacity) && !grow(recorder, needed)) return;
  recorder_send(recorder, CILKMEM_OP_SPAWN, count);
  if (UNLIKELY(depth == 0)) enter_region(recorder, is_watched);
  recorder->quick_frames_end = (uintptr_t)(recorder->frames + recorder->capacity);
  struct frame *task = tasks_fill_frames(recorder, count, is_watched ? watch_now(recorder) : 0);
  recorder->innermost = task;
  recorder->kept = 0;
}

void tasks_break_silence(struct recorder *recorder) { announce(recorder, false); }

void cilkmem_record_task_begin(void) {
  if (thread_role == ROLE_NEW) threads_adopt();
  if (!thread_is_recorded()) return;
  struct recorder *recorder = own_recorder;
  if (recorder->account) account_pool(recorder->account)->ran_tasks = true;
  if (!thread_is_analyzed()) return;
  if (regions_watch_task(recorder) && (int32_t)silent_tasks() > 0) announce(recorder, true);
  regions_look_again(recorder);
}

int cilkmem_task_used_heap(void) {
  if (!thread_is_recorded() || silent_tasks() != 0 || recorder_depth(own_recorder) == 0)
    return false;
  const struct frame *task = own_recorder->innermost;
  return task->watch != watch_now(own_recorder) ||
         task->allocations_before != own_recorder->races.allocations;
}

void cilkmem_name_spawn(unsigned long spawn) {
  if (own_recorder) own_recorder->named_spawn = spawn + 1;
}

HOT_INLINE void close_scope(struct recorder *recorder) {
  recorder->races.newest = recorder->innermost->outer_ranges;
  recorder->innermost--;
}

static void sync_innermost(struct recorder *recorder) {
  close_scope(recorder);
  recorder_send(recorder, CILKMEM_OP_SYNC, 0);
  if (recorder_depth(recorder) == 0) leave_region(recorder);
}

HOT_INLINE enum cilkmem_op step_that_ends_task(bool opens_scope, bool is_iteration) {
  if (!opens_scope) return CILKMEM_OP_END_CHILD;
  return is_iteration ? CILKMEM_OP_END_FIRST_ITERATION : CILKMEM_OP_END_FIRST_CHILD;
}

/* A first child's frame becomes that of its scope. */
HOT_INLINE void close_task(struct recorder *recorder, struct frame *task, bool opens_scope) {
  if (opens_scope) {
    task->outer_ranges = recorder->races.newest;
    task->level = (uint32_t)(task - recorder->frames);
  } else {
    recorder->innermost = task - 1;
  }
  races_add_child(&recorder->races, task->allocations_before,
                  (opens_scope ? task : task - 1)->outer_ranges);
}

/* The caller decides whose the bytes are that the task has kept. */
HOT_INLINE struct ended_task end_innermost_task(struct recorder *recorder, bool opens_scope,
                                                bool is_iteration) {
  struct frame *frame = recorder->innermost;
  struct ended_task task = {.allocations_before = frame->allocations_before,
                            .allocations = recorder->races.allocations};
  int64_t parent_kept = frame->parent_kept;
  close_task(recorder, frame, opens_scope);
  recorder_send(recorder, step_that_ends_task(opens_scope, is_iteration), 0);
  task.kept = recorder->kept;
  recorder->kept = parent_kept;
  return task;
}

static COLD void end_skipped_task(struct recorder *recorder, bool opens_scope, bool is_iteration) {
  RAISE_DOUBT(left_task_by_jump);
  recorder->handed_up += end_innermost_task(recorder, opens_scope, is_iteration).kept;
}

/* A longjmp skips the hooks of what it leaves. Nothing else breaks the nesting. */
static COLD unsigned end_task_after_jump(struct recorder *recorder, unsigned level,
                                         bool is_iteration) {
  while (recorder_depth(recorder) > 0 && frame_is_scope(recorder->innermost))
    sync_innermost(recorder);
  if (level >= recorder_depth(recorder) ||
      (level != 0 && !frame_is_scope(&recorder->frames[level]))) {
    give_up("a task ended that had not begun, or its scope was not open");
    return 0;
  }
  end_skipped_task(recorder, level == 0 || !frame_is_scope(recorder->innermost - 1), is_iteration);
  return level ? level : recorder_depth(recorder);
}

/* Whether the innermost frame is a task, in the scope of this level if that is open. */
HOT_INLINE bool ends_in_order(const struct frame *innermost, unsigned level) {
  return frame_is_task(innermost) && (level == 0 || innermost[-1].level == level);
}

static bool is_well_nested(const struct recorder *recorder, unsigned level) {
  return recorder->frames && ends_in_order(recorder->innermost, level);
}

static OUT_OF_LINE unsigned end_task_slowly(unsigned level, int is_iteration, uintptr_t caller) {
  if (!thread_is_recorded()) return 0;
  struct recorder *recorder = own_recorder;
  if (!is_well_nested(recorder, level)) return end_task_after_jump(recorder, level, is_iteration);
  struct ended_task task = end_innermost_task(recorder, level == 0, is_iteration);
  recorder->handed_up += task.kept;
  if (task.kept >= recorder->notable_kept) {
    task.spawn = recorder->named_spawn ? recorder->named_spawn : caller;
    region_task_ended(recorder, task);
  }
  return recorder_depth(recorder);
}

/* The strand is tested first: only main_recorder can pass, and it always has a frame. */
HOT_INLINE bool end_task_quickly(struct recorder *recorder, unsigned level, bool is_iteration) {
  struct strand strand = recorder->strand;
  struct frame *task = recorder->innermost;
  int64_t kept = recorder->kept + strand.total;
  if (UNLIKELY(strand_is_notable(recorder, strand)) || UNLIKELY(!ends_in_order(task, level)) ||
      UNLIKELY(kept >= recorder->notable_kept) ||
      !recorder_send_quickly(recorder, step_that_ends_task(level == 0, is_iteration), 0))
    return false;
  recorder->strand = (struct strand){0, 0};
  recorder->kept = task->parent_kept;
  recorder->handed_up += kept;
  close_task(recorder, task, level == 0);
  return true;
}

unsigned cilkmem_record_task_end(unsigned level, int is_iteration) {
  struct recorder *recorder = own_recorder;
  cilkmem_tasks.cilkmem_old_silent = 0; /* an old hook has counted it down to -1 */
  /* Each kind of child gets a straight path of its own. */
  if (LIKELY(thread_role == ROLE_COUNTED)) {
    if (level == 0) {
      if (end_task_quickly(recorder, 0, is_iteration)) return recorder->innermost->level;
    } else if (end_task_quickly(recorder, level, false)) {
      return level;
    }
  }
  return end_task_slowly(level, is_iteration, (uintptr_t)__builtin_return_address(0));
}

unsigned cilkmem_record_heapless_end(unsigned level) {
  if (cilkmem_tasks.cilkmem_unhooked > 0 && cilkmem_task_used_heap())
    cilkmem_warn(
        "The heap was used inside a recursion whose code shows no allocation, so its "
        "tasks were not followed. A signal handler or -finstrument-functions can do that.");
  return end_task_slowly(level, false, (uintptr_t)__builtin_return_address(0));
}

int64_t tasks_end_piece(struct recorder *recorder, cilkmem_scope *parent) {
  if (!is_well_nested(recorder, parent->level)) {
    parent->level = end_task_after_jump(recorder, parent->level, false);
    return 0;
  }
  int64_t kept = end_innermost_task(recorder, parent->level == 0, false).kept;
  parent->level = recorder_depth(recorder);
  return kept;
}

/* After a longjmp, there may be frames inside the scope's. */
static OUT_OF_LINE void sync_slowly(unsigned level) {
  if (!thread_is_recorded() || level == 0) return;
  struct recorder *recorder = own_recorder;
  if (level > recorder_depth(recorder) || !frame_is_scope(&recorder->frames[level])) {
    give_up("a scope was synced that was not open");
    return;
  }
  if (silent_tasks()) RAISE_DOUBT(left_task_by_jump);
  forget_silent_tasks();
  while (recorder_depth(recorder) >= level) {
    if (frame_is_task(recorder->innermost))
      end_skipped_task(recorder, !frame_is_scope(recorder->innermost - 1), false);
    else
      sync_innermost(recorder);
  }
}

/* The sync at level 1 ends a region, so it is never quick. */
HOT_INLINE bool sync_quickly(struct recorder *recorder, unsigned level) {
  struct strand strand = recorder->strand;
  if (UNLIKELY(strand_is_notable(recorder, strand)) || UNLIKELY(level <= 1) ||
      UNLIKELY(recorder->innermost->level != level) || UNLIKELY(silent_tasks()) ||
      !recorder_send_quickly(recorder, CILKMEM_OP_SYNC, 0))
    return false;
  recorder->strand = (struct strand){0, 0};
  recorder->kept += strand.total;
  close_scope(recorder);
  return true;
}

void cilkmem_record_sync(unsigned level) {
  if (UNLIKELY(thread_role != ROLE_COUNTED) || !sync_quickly(own_recorder, level))
    sync_slowly(level);
}
