/* Adds allocations and frees to the current strand. For the analyzed thread only. */
#ifndef CILKMEM_STRAND_H
#define CILKMEM_STRAND_H

#include "compiler.h"
#include "races.h"
#include "record.h"
#include "ring.h"

#include <cilkmem/events.h>

/* What a counted block must remember until it is freed. */
struct charge {
  uint64_t bytes;
  uint64_t origin; /* the site, above the allocation's serial number */
};

struct strand {
  int64_t total;
  int64_t peak;
  bool by_site; /* send each allocation with its site, in place of the sums */
};

extern INTERNAL struct strand strand;
extern INTERNAL struct ring record_ring;

/* In tasks.c: announces the silent tasks, now that one of them touches the heap. */
void tasks_break_silence(void);

void strand_hand_over(void);
uint32_t strand_send_allocation(uint64_t bytes);
void strand_send_free(struct charge charge);

/* Sends the bytes summed so far, followed by a step. */
HOT_INLINE void strand_end(enum cilkmem_op step, uint32_t argument) {
  struct cilkmem_record record = {step, argument, strand.total, strand.peak};
  strand.total = strand.peak = 0;
  if (UNLIKELY(ring_push(&record_ring, record))) strand_hand_over();
}

HOT_INLINE uint64_t serial_number_of(uint64_t origin) {
  return origin & ((UINT64_C(1) << SERIAL_NUMBER_BITS) - 1);
}

HOT_INLINE struct charge strand_allocate(uint64_t bytes) {
  if (cilkmem_silent_tasks) tasks_break_silence();
  struct charge charge = {bytes, serial_number_of(++races.allocations)};
  if (UNLIKELY(strand.by_site)) {
    charge.origin |= (uint64_t)strand_send_allocation(bytes) << SERIAL_NUMBER_BITS;
  } else {
    strand.total += (int64_t)bytes;
    strand.peak = strand.total > strand.peak ? strand.total : strand.peak;
  }
  return charge;
}

HOT_INLINE void strand_free(struct charge charge) {
  if (cilkmem_silent_tasks) tasks_break_silence();
  races_check_free(serial_number_of(charge.origin));
  if (UNLIKELY(strand.by_site))
    strand_send_free(charge);
  else
    strand.total -= (int64_t)charge.bytes;
}

/* From now on, sends each allocation with its site. Earlier bytes go to site 0. */
void strand_use_sites(void);

/* Tells the call stack cache that a library may have been unloaded. Any thread may call it. */
void strand_note_unload(void);

#endif
