/* Gathers the evidence for allowances as the analyzed thread's parallel regions come and go. A
 * region lasts from the start of an outermost task to the sync that leaves nothing open. */
#ifndef CILKMEM_REGIONS_H
#define CILKMEM_REGIONS_H

#include "libcilkmem/evidence/keepers.h"
#include "libcilkmem/recording/recorder.h"

/* Whether the task that has just begun should be announced, though it has not touched the heap. */
bool regions_watch_task(struct recorder *recorder);

/* Sets when the next task is looked at. */
void regions_look_again(const struct recorder *recorder);

/* `is_watched` says that its first task has only just begun. */
void region_begin(struct recorder *recorder, bool is_watched);
void region_task_ended(struct recorder *recorder, struct ended_task task);
void region_end(struct recorder *recorder);

/* The rest is for the analyzed thread. */
void regions_note_worker_number(void);

/* What a task keeps between these calls is made once for the whole process. Pairs may nest. */
void regions_begin_once(void);
void regions_end_once(void);

/* The number of the region that is running, from 1, and the latest allocation before it. */
uint64_t region_number(void);
uint64_t region_allocations_before(void);

/* At the end of the run. Safe in a signal handler unless `may_search` is set. */
void regions_finish(bool may_search);

#endif
