/* Adds allocations and frees to the current strand. */
#ifndef CILKMEM_BLOCKS_H
#define CILKMEM_BLOCKS_H

#include "libcilkmem/recording/task_counts.h"
#include "libcilkmem/recording/tasks.h"

/* The fast paths are for a thread that has a recorder. They call nothing, so that malloc and free
 * have few registers to save. Each returns false, with the block not recorded, for an unusual case.
 */

/* For a block below ARENA_BLOCK_LIMIT. */
HOT_INLINE bool record_allocation_quickly(struct recorder *recorder, struct charge *charge) {
  uint64_t next_look = atomic_load_explicit(&recorder->next_look, memory_order_relaxed);
  uint64_t number = recorder->races.allocations + 1;
  if (UNLIKELY(number >= next_look)) return false;
  int64_t bytes = (int64_t)charge->bytes;
  if (!silent_tasks())
    strand_add(&recorder->strand, bytes);
  else if (!tasks_break_silence_quickly(recorder, (struct strand){bytes, bytes}))
    return false;
  recorder->races.allocations = number;
  charge->origin = serial_number_of(number);
  return true;
}

HOT_INLINE bool record_free_quickly(struct recorder *recorder, struct charge charge) {
  if (silent_tasks() && !tasks_break_silence_quickly(recorder, (struct strand){0, 0})) return false;
  if (UNLIKELY(charge.origin >= recorder->notable_origin ||
               races_may_hold(&recorder->races, charge.origin)))
    return false;
  recorder->frees++;
  recorder->strand.total -= (int64_t)charge.bytes;
  return true;
}

/* For a thread that has a recorder. */
struct charge record_allocation(uint64_t bytes);

/* For any thread. */
void record_free(struct charge charge);

/* Sends on what other threads have freed of the curve's blocks. An allocation does this too. */
void record_frees_from_elsewhere(void);

/* These count pages. `position` gets what record_mapping_as_if_never needs. */
struct charge record_mapping(uint64_t bytes, uint64_t *position);
void record_unmapping(struct charge charge);

/* Adds bytes, or takes them away, for a team that the calling thread leads. */
void record_for_team(enum cilkmem_holding holding, uint32_t site, int64_t bytes);

/* Takes a mapping off the curve again. Returns false if the analyzer may have seen it. */
bool record_mapping_as_if_never(struct charge charge, uint64_t position);

#endif
