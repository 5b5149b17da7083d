#include "libcilkmem/evidence/task_stack.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/base/pages.h"

#include <cilkmem/shim.h>
#include <pthread.h>
#include <stdlib.h>
#include <unwind.h>

enum {
  /* Less than this is not worth a walk up the stack. */
  NOTABLE_BYTES = 64 << 10,
  /* Our own frames and a signal handler's red zone lie below the caller's. */
  SPARED_BYTES = 16 << 10,
  /* OpenCilk runs tasks on stacks of its own, of this size unless CILK_STACKSIZE says otherwise. */
  FIBER_BYTES = 1 << 20,
};

static struct address_range stack;
static size_t fiber_bytes = FIBER_BYTES;

/* What tasks may have touched in the region that is running. */
static struct address_range region;

struct address_range own_stack(void) {
  pthread_attr_t attributes;
  void *lowest = NULL;
  size_t bytes = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &lowest, &bytes);
    pthread_attr_destroy(&attributes);
  }
  return (struct address_range){(uintptr_t)lowest, (uintptr_t)lowest + bytes};
}

void task_stack_start(void) {
  stack = own_stack();
  const char *size = getenv("CILK_STACKSIZE");
  if (size) RAISE_TO(fiber_bytes, strtoul(size, NULL, 0));
}

struct walk {
  struct address_range runtime;
  uintptr_t spawner_top; /* where the frame of the function that spawns begins */
  uintptr_t last;
  unsigned program_frames;
  bool only_rises;
};

/* The unwinder gives each frame with the stack pointer that it had when it made its call. */
static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *state) {
  struct walk *walk = state;
  uintptr_t pointer = _Unwind_GetCFA(context);
  walk->only_rises &= pointer >= walk->last;
  walk->last = pointer;
  if (!range_holds(walk->runtime, _Unwind_GetIP(context)) && ++walk->program_frames == 2)
    walk->spawner_top = pointer;
  return walk->only_rises ? _URC_NO_REASON : _URC_END_OF_STACK;
}

/* Returns 0 unless every live frame is above ours. A program may run on a stack that is an array
 * in one of its frames, and there are live frames below that. */
static uintptr_t find_spawner_top(void) {
  struct module runtime;
  if (!module_at((uintptr_t)find_spawner_top, &runtime)) return 0;
  struct walk walk = {.runtime = runtime.whole, .only_rises = true};
  cilkmem_ignore_begin();
  _Unwind_Backtrace(add_frame, &walk);
  cilkmem_ignore_end();
  extern void *__libc_stack_end;
  const uintptr_t first_frame_bytes = 64;
  bool is_whole = walk.last + first_frame_bytes >= (uintptr_t)__libc_stack_end &&
                  range_holds(stack, walk.last - 1);
  return walk.only_rises && is_whole ? walk.spawner_top : 0;
}

static void measure_whole(void) {
  RAISE_TO(evidence.stack_bytes, pages_resident_bytes(stack.begin, stack.end));
}

static void measure_tasks(struct address_range range) {
  RAISE_TO(evidence.task_stack_bytes, pages_resident_bytes(range.begin, range.end));
}

void task_stack_before_region(bool is_first_task) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (!is_first_task) measure_tasks(stack);
  region = stack;
  if (!range_holds(stack, here)) {
    region = (struct address_range){here - SMALLER(here, fiber_bytes), here};
    return;
  }
  uintptr_t unused_end = (here - SPARED_BYTES) / page_size() * page_size();
  size_t stale = pages_resident_bytes(stack.begin, unused_end);
  bool has_stale = stale > evidence.task_stack_bytes + NOTABLE_BYTES;
  uintptr_t spawner_top = has_stale || stack.end - here > NOTABLE_BYTES ? find_spawner_top() : 0;
  if (!spawner_top || !is_first_task) return;
  region.end = spawner_top;
  if (!has_stale) return;
  /* Forgetting what serial code touched lets the tasks' own depth show. */
  measure_whole();
  pages_release(pages_lowest_mapped(stack.begin, unused_end), unused_end);
}

void task_stack_after_region(void) { measure_tasks(region); }

void task_stack_finish(bool tasks_unwatched) {
  if (tasks_unwatched) measure_tasks(stack);
  measure_whole();
  RAISE_TO(evidence.stack_bytes, evidence.task_stack_bytes); /* which may be a fiber's */
}
