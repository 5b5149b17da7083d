#include "tasks.h"

#include "doubts.h"
#include "role.h"
#include "strand.h"

#include <cilkmem/shim.h>
#include <errno.h>
#include <sys/mman.h>

THREAD_LOCAL int cilkmem_silent_tasks;

struct frame {
  uint64_t allocations_before; /* of a task */
  uint32_t outer_ranges;       /* of a scope */
  bool is_task;
};

enum { FIRST_CAPACITY = 4096 };

/* Frames count from 1, so that a scope's level is its index. frames[0] is the whole run. */
static struct frame *frames;
static uint32_t depth;
static uint32_t capacity;
static const int *analyzed_silent_tasks;

void tasks_adopt_thread(void) { analyzed_silent_tasks = &cilkmem_silent_tasks; }

bool tasks_any_open(void) {
  for (uint32_t level = 1; level <= depth; level++)
    if (frames[level].is_task) return true;
  return *analyzed_silent_tasks > 0;
}

bool tasks_ever_opened(void) { return frames != NULL; }

static COLD void give_up(const char *cause) {
  cilkmem_fail(cause);
  thread_role = ROLE_PASSIVE;
}

/* The old frames stay mapped, since another thread that ends the process may be reading them. */
static COLD bool grow(uint64_t needed) {
  int saved_errno = errno;
  uint64_t grown = needed < FIRST_CAPACITY ? FIRST_CAPACITY : 2 * needed;
  struct frame *moved = grown > UINT32_MAX
                            ? MAP_FAILED
                            : mmap(NULL, grown * sizeof *frames, PROT_READ | PROT_WRITE,
                                   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  errno = saved_errno;
  if (moved == MAP_FAILED) {
    give_up("there is no memory left to track so many nested tasks");
    return false;
  }
  for (uint32_t level = 1; level <= depth; level++) moved[level] = frames[level];
  moved[0].is_task = true;
  frames = moved;
  capacity = (uint32_t)grown;
  return true;
}

void tasks_break_silence(void) {
  uint32_t count = (uint32_t)cilkmem_silent_tasks;
  cilkmem_silent_tasks = 0;
  if (UNLIKELY((uint64_t)depth + count >= capacity) && !grow((uint64_t)depth + count)) return;
  struct frame task = {.allocations_before = races.allocations, .is_task = true};
  for (uint32_t i = 0; i < count; i++) frames[++depth] = task;
  strand_end(CILKMEM_OP_SPAWN, count);
}

HOT_INLINE void sync_innermost(void) {
  races.count = frames[depth--].outer_ranges;
  strand_end(CILKMEM_OP_SYNC, 0);
}

HOT_INLINE void end_innermost_task(bool opens_scope, bool is_iteration) {
  uint64_t allocations_before = frames[depth].allocations_before;
  enum cilkmem_op step = CILKMEM_OP_END_CHILD;
  if (opens_scope) {
    frames[depth] = (struct frame){.outer_ranges = races.count};
    step = is_iteration ? CILKMEM_OP_END_FIRST_ITERATION : CILKMEM_OP_END_FIRST_CHILD;
  } else {
    depth--;
  }
  races_add_child(allocations_before, frames[depth].outer_ranges);
  strand_end(step, 0);
}

/* A longjmp skips the hooks of what it leaves. Nothing else breaks the nesting. */
static COLD unsigned end_task_after_jump(unsigned level, bool is_iteration) {
  while (depth > 0 && !frames[depth].is_task) sync_innermost();
  if (depth == 0 || level >= depth || (level != 0 && frames[level].is_task)) {
    give_up("a task ended that had not begun, or its scope was not open");
    return 0;
  }
  RAISE_DOUBT(left_task_by_jump);
  end_innermost_task(level == 0 || frames[depth - 1].is_task, is_iteration);
  return level ? level : depth;
}

unsigned cilkmem_record_task_end(unsigned level, int is_iteration) {
  cilkmem_silent_tasks = 0;
  if (UNLIKELY(!role_is_analyzed())) return 0;
  if (UNLIKELY(depth == 0 || !frames[depth].is_task ||
               (level != 0 && (level != depth - 1 || frames[level].is_task))))
    return end_task_after_jump(level, is_iteration);
  end_innermost_task(level == 0, is_iteration);
  return depth;
}

static COLD void sync_through_inner_frames(unsigned level) {
  if (level > depth || frames[level].is_task) {
    give_up("a scope was synced that was not open");
    return;
  }
  if (cilkmem_silent_tasks) RAISE_DOUBT(left_task_by_jump);
  cilkmem_silent_tasks = 0;
  while (depth >= level) {
    if (frames[depth].is_task) {
      RAISE_DOUBT(left_task_by_jump);
      end_innermost_task(frames[depth - 1].is_task, false);
    } else {
      sync_innermost();
    }
  }
}

void cilkmem_record_sync(unsigned level) {
  if (UNLIKELY(!role_is_analyzed() || level == 0)) return;
  if (UNLIKELY(level != depth || cilkmem_silent_tasks || frames[level].is_task))
    sync_through_inner_frames(level);
  else
    sync_innermost();
}
