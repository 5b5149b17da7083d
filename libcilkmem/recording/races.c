#include "libcilkmem/recording/races.h"

bool races_hold(const struct races *races, uint64_t serial_number) {
  /* Blocks keep only the low bits, which are ambiguous once the numbers wrap. */
  if (races->allocations >> SERIAL_NUMBER_BITS || !races_may_hold(races, serial_number))
    return false;
  uint32_t low = 1;
  uint32_t high = (uint32_t)(races->newest - races->ranges);
  while (low < high) {
    uint32_t middle = (low + high) / 2;
    if (races->ranges[middle].last < serial_number)
      low = middle + 1;
    else
      high = middle;
  }
  return races->ranges[low].after < serial_number;
}
