#include "strand.h"

#include "lifecycle.h"
#include "role.h"
#include "stacks/stacks.h"

#include <cilkmem/shim.h>
#include <errno.h>

struct strand strand;
struct ring record_ring;

static _Atomic bool library_unloaded;

COLD void strand_hand_over(void) {
  /* Tasks can run before our constructor does. */
  if (!lifecycle_start() && ring_pushed(&record_ring) == RING_CAPACITY) {
    cilkmem_fail("too many tasks ran before the C library had started");
    ring_abandon(&record_ring);
  }
  if (!ring_hand_over(&record_ring)) thread_role = ROLE_PASSIVE;
}

uint32_t strand_send_allocation(uint64_t bytes) {
  int saved_errno = errno;
  cilkmem_ignore_begin();
  if (UNLIKELY(atomic_load(&library_unloaded))) {
    atomic_store(&library_unloaded, false);
    cilkmem_stacks_forget_modules();
  }
  uint32_t site = cilkmem_stacks_capture();
  cilkmem_ignore_end();
  errno = saved_errno;

  strand.total = strand.peak = (int64_t)bytes;
  strand_end(CILKMEM_OP_STRAND, site);
  return site;
}

void strand_send_free(struct charge charge) {
  strand.total = -(int64_t)charge.bytes;
  strand_end(CILKMEM_OP_STRAND, (uint32_t)(charge.origin >> SERIAL_NUMBER_BITS));
}

void strand_use_sites(void) {
  if (strand.peak != 0 || strand.total != 0) strand_end(CILKMEM_OP_STRAND, 0);
  strand.by_site = true;
}

void strand_note_unload(void) { atomic_store(&library_unloaded, true); }
