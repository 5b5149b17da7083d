/* The fast paths: while a subtree leaves the heap alone, a hook only counts and compares. */
#include "hooks.h"

#include "cilkmem/shim.h"
#include "frames.h"

/* Every address is above this, and every region number below it. */
enum { REGION_NUMBER_LIMIT = 1 << 16 };

static inline bool is_of_this_interface(csi_region region) {
#ifdef CSI_SYNC_REG
  return region < REGION_NUMBER_LIMIT;
#else
  return (region_key)region >= REGION_NUMBER_LIMIT;
#endif
}

__attribute__((cold, noinline)) static void refuse_other_interface(void) {
  cilkmem_fail("the program was instrumented for another CSI interface than the one it was linked "
               "for: compile and link all of it with cilkmem-cc and one compiler");
}

__attribute__((cold, noinline)) static void grow_and_push(frame entered) {
  if (!csi_grow_frames()) return;
  csi_stack.frames[csi_stack.depth++] = entered;
  csi_stack.plain_calls = 0;
}

static inline void push(frame entered) {
  if (UNLIKELY(csi_stack.depth == csi_stack.capacity)) {
    grow_and_push(entered);
    return;
  }
  csi_stack.frames[csi_stack.depth++] = entered;
  csi_stack.plain_calls = 0;
}

static inline bool top_is(bool task) {
  return csi_stack.depth != 0 && csi_stack.frames[csi_stack.depth - 1].is_task == task;
}

static inline void pop(void) {
  if (UNLIKELY(top_frame_has_regions())) csi_leave_regions();
  csi_stack.plain_calls = csi_stack.frames[--csi_stack.depth].outer_calls;
}

void __csi_func_entry(csi_id function, csi_properties properties) {
  if (UNLIKELY(function < 0)) return;
#ifdef CSI_TAPIR
  if (UNLIKELY(properties > CSI_ENTRY_MAY_SPAWN)) refuse_other_interface();
#endif
  if (properties & CSI_ENTRY_MAY_SPAWN)
    push((frame){.function = function, .outer_calls = csi_stack.plain_calls});
  else
    ++csi_stack.plain_calls;
}

void __csi_func_exit(csi_id exit, csi_id function, csi_properties properties) {
  (void)exit;
  if (UNLIKELY(function < 0)) return;
  if (!(properties & CSI_EXIT_MAY_SPAWN)) {
    if (UNLIKELY(csi_stack.plain_calls == 0))
      csi_nonsense("a function ended that had not begun, or a longjmp left one that spawns");
    else
      --csi_stack.plain_calls;
  } else if (UNLIKELY(!top_is(false) || csi_stack.phase == DETACHED)) {
    csi_nonsense("a function ended that had not begun, or inside one of its own tasks");
  } else {
    if (UNLIKELY(csi_stack.frames[csi_stack.depth - 1].function != function))
      csi_note_skipped_exits();
    pop();
  }
}

__attribute__((cold, noinline)) static void check_detach(csi_region region) {
  if (!is_of_this_interface(region))
    refuse_other_interface();
  else if (csi_stack.phase == DETACHED)
    csi_nonsense("a spawn began inside another, before its task");
  else if (csi_stack.plain_calls != 0 && csi_stack.depth == 0)
    csi_nonsense("a function spawned that said it would not");
  else
    csi_reuse_region((region_key)region);
  /* Only the top frame can spawn, so a longjmp has ended these calls. */
  csi_stack.plain_calls = 0;
  csi_stack.phase = DETACHED;
}

static inline void begin_spawn(csi_id detach, csi_region region) {
  if (UNLIKELY(detach < 0)) return;
  csi_stack.last_region = (region_key)region;
  if (UNLIKELY(!is_of_this_interface(region) || csi_stack.phase == DETACHED ||
               csi_stack.plain_calls != 0 || csi_stack.has_orphans))
    check_detach(region);
  else
    csi_stack.phase = DETACHED;
}

void __csi_task(csi_id task, csi_id detach, csi_properties properties) {
  (void)properties;
  if (UNLIKELY((task | detach) < 0)) return;
  if (UNLIKELY(csi_stack.phase != DETACHED)) {
    csi_nonsense("a task began that was not spawned");
    return;
  }
  csi_stack.phase = RUNNING;
  cilkmem_task_begin();
  push((frame){.parent = csi_stack.last_region, .is_task = true});
}

static inline void end_task(csi_id task, csi_id detach, csi_properties properties) {
  if (UNLIKELY((task | detach) < 0)) return;
  if (UNLIKELY(!top_is(true) || csi_stack.phase == DETACHED)) {
    csi_nonsense("a task ended that had not begun, or inside a function that it called");
    return;
  }
  pop();
  csi_stack.last_region = csi_stack.frames[csi_stack.depth].parent;
  csi_stack.phase = CHILD_ENDED;
  /* The test of cilkmem_task_end, made here so that a silent task needs no region. */
  if (UNLIKELY(cilkmem_silent_tasks == 0))
    csi_end_child(csi_stack.last_region, detach, properties & CSI_TASK_IS_LOOP_BODY);
  else
    --cilkmem_silent_tasks;
}

static inline void resume_parent(csi_id detach) {
  if (UNLIKELY(detach < 0)) return;
  if (UNLIKELY(csi_stack.phase != CHILD_ENDED))
    csi_nonsense("a parent went on before its child ended; is there more than one worker?");
  csi_stack.phase = RUNNING;
}

#ifndef CSI_TAPIR
/* The runtime joins a region when an exception leaves one of its children. */
__attribute__((cold, noinline)) static void unwind_parent(csi_id detach, region_key key) {
  if (detach < 0) return;
  if (top_frame_has_regions()) csi_join_region(key);
  csi_stack.phase = RUNNING;
}
#endif

#ifdef CSI_SYNC_REG

void __csi_detach(csi_id detach, csi_region region, csi_properties properties) {
  (void)properties;
  begin_spawn(detach, region);
}

void __csi_task_exit(csi_id exit, csi_id task, csi_id detach, csi_region region,
                     csi_properties properties) {
  (void)exit, (void)region;
  end_task(task, detach, properties);
}

void __csi_detach_continue(csi_id resume, csi_id detach, csi_region region,
                           csi_properties properties) {
  (void)resume;
  if (UNLIKELY(properties & CSI_CONTINUE_IS_UNWIND))
    unwind_parent(detach, region);
  else
    resume_parent(detach);
}

#else

void __csi_detach(csi_id detach, csi_region region) { begin_spawn(detach, region); }

void __csi_task_exit(csi_id exit, csi_id task, csi_id detach, csi_properties properties) {
  (void)exit;
  end_task(task, detach, properties);
}

#ifdef CSI_TAPIR
void __csi_detach_continue(csi_id resume, csi_id detach) {
  (void)resume;
  resume_parent(detach);
}
#else
void __csi_detach_continue(csi_id resume, csi_id detach, csi_properties properties) {
  (void)resume;
  if (UNLIKELY(properties & CSI_CONTINUE_IS_UNWIND))
    unwind_parent(detach, csi_stack.last_region);
  else
    resume_parent(detach);
}
#endif

#endif

void __csi_before_sync(csi_id sync, csi_region region) {
  if (UNLIKELY(csi_stack.phase == DETACHED && sync >= 0))
    csi_nonsense("a sync came between a spawn and its task");
  else if (UNLIKELY(top_frame_has_regions()) && sync >= 0) {
#ifdef CSI_SYNC_REG
    /* A function that never spawns may still sync, with numbers of its own. */
    if (csi_stack.plain_calls != 0) return;
#endif
    csi_join_region((region_key)region);
  }
}

void __csi_after_sync(csi_id sync, csi_region region) { (void)sync, (void)region; }
