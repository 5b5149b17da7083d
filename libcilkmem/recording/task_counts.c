#include "libcilkmem/recording/task_counts.h"

/* The first task of every thread is looked at. */
THREAD_LOCAL struct cilkmem_task_counts cilkmem_tasks = {.cilkmem_begun = UINT32_MAX,
                                                         .cilkmem_settled = UINT32_MAX};

/* Programs built by release 1.0.0 know the first member by this name. */
extern EXPORTED THREAD_LOCAL int cilkmem_silent_tasks __attribute__((alias("cilkmem_tasks")));

/* A thread that ends the process reads the analyzed one's counts through this. */
static const struct cilkmem_task_counts *analyzed_counts;
static uint64_t begun_earlier;
static uint32_t counted_from = UINT32_MAX;

void task_counts_adopt_thread(void) { analyzed_counts = &cilkmem_tasks; }

static uint64_t hooked_tasks(void) {
  return begun_earlier + (uint32_t)(analyzed_counts->cilkmem_begun - counted_from);
}

uint64_t tasks_begun(void) { return hooked_tasks() + analyzed_counts->cilkmem_unhooked; }

bool tasks_are_silently_open(void) {
  return analyzed_counts->cilkmem_begun != analyzed_counts->cilkmem_settled ||
         analyzed_counts->cilkmem_old_silent > 0;
}

void task_counts_look_again_after(uint32_t tasks) {
  begun_earlier = hooked_tasks();
  counted_from = -tasks;
  cilkmem_tasks.cilkmem_wants_all_hooks = tasks < LONGEST_TASK_GAP;
  cilkmem_tasks.cilkmem_settled += counted_from - cilkmem_tasks.cilkmem_begun;
  cilkmem_tasks.cilkmem_begun = counted_from;
}
