/* The counts that the inline hooks of cilkmem/events.h keep. */
#ifndef CILKMEM_TASK_COUNTS_H
#define CILKMEM_TASK_COUNTS_H

#include "libcilkmem/base/compiler.h"

#include <cilkmem/events.h>
#include <stdbool.h>
#include <stdint.h>

/* How many of the calling thread's open tasks the analyzer has not been told of. */
HOT_INLINE uint32_t silent_tasks(void) {
  return cilkmem_tasks.cilkmem_begun - cilkmem_tasks.cilkmem_settled +
         (uint32_t)cilkmem_tasks.cilkmem_old_silent;
}

HOT_INLINE void forget_silent_tasks(void) {
  cilkmem_tasks.cilkmem_settled = cilkmem_tasks.cilkmem_begun;
  cilkmem_tasks.cilkmem_old_silent = 0;
}

/* The rest is about the analyzed thread, which calls this first. */
void task_counts_adopt_thread(void);

uint64_t tasks_begun(void);
bool tasks_are_silently_open(void);

#define LONGEST_TASK_GAP (UINT32_C(1) << 31)

/* Has cilkmem_record_task_begin called when so many more tasks have begun, at least 1. Only with
 * the longest gap may heapless tasks skip their hooks. */
void task_counts_look_again_after(uint32_t tasks);

#endif
