/* Finds blocks that are freed in parallel with their allocation.
 *
 * Allocations are numbered in serial order. Those made by a child that has ended but is not yet
 * synced form a range of numbers, and are parallel with the current strand. */
#ifndef CILKMEM_RACES_H
#define CILKMEM_RACES_H

#include "libcilkmem/base/charge.h"

#include <stdbool.h>

enum { RACE_RANGE_LIMIT = 1 << 15 };

struct race_range {
  uint64_t after, last;
};

struct races {
  uint64_t allocations;      /* the number of the latest allocation */
  struct race_range *newest; /* the last that is in use */
  struct race_range *ranges; /* room for RACE_RANGE_LIMIT, after an empty sentinel */
};

/* Adds the allocations of a child that began when `after` was the latest. The ranges up to `outer`
 * belong to enclosing scopes. */
HOT_INLINE void races_add_child(struct races *races, uint64_t after,
                                const struct race_range *outer) {
  if (after == races->allocations) return;
  struct race_range *newest = races->newest;
  if (newest == outer || newest->last != after) {
    if (UNLIKELY(newest == races->ranges + RACE_RANGE_LIMIT)) return;
    races->newest = ++newest;
    newest->after = after;
  }
  newest->last = races->allocations;
}

/* A quick test, and then the full one, of whether an allocation is parallel with this strand. */
HOT_INLINE bool races_may_hold(const struct races *races, uint64_t serial_number) {
  return UNLIKELY(serial_number <= races->newest->last) && serial_number > races->ranges[1].after;
}

bool races_hold(const struct races *races, uint64_t serial_number);

#endif
