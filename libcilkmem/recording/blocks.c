#include "libcilkmem/recording/blocks.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/ledger.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/base/run.h"
#include "libcilkmem/evidence/arenas.h"
#include "libcilkmem/evidence/call_site.h"
#include "libcilkmem/evidence/keepers.h"
#include "libcilkmem/recording/members.h"
#include "libcilkmem/recording/regions.h"

/* A prime, as SAMPLE_GAP is. */
enum { SAMPLES_PER_MEASUREMENT = 61 };

/* What other threads have freed of the curve's blocks, by site. The analyzed thread sends it on. */
static struct ledger freed_elsewhere;
static _Atomic bool has_freed_elsewhere;

static void push_bytes(enum cilkmem_op op, uint32_t site, int64_t bytes) {
  recorder_push((struct cilkmem_record){op, site, bytes, LARGER(bytes, 0)});
}

/* A mapping has a record of its own, so that the analyzer can leave it out. */
static void begin_mapping_record(struct recorder *recorder, int64_t bytes) {
  if (evidence.teams.begun > 0) members_note_serial_peak();
  if (recorder->strand.peak != 0 || recorder->strand.total != 0)
    recorder_send(recorder, CILKMEM_OP_STRAND, 0);
  recorder->kept += bytes;
}

static void take_off_curve(struct recorder *recorder, enum cilkmem_holding holding,
                           struct charge charge) {
  int64_t bytes = (int64_t)charge.bytes;
  if (holding == CILKMEM_MAPPED) {
    begin_mapping_record(recorder, -bytes);
    push_bytes(CILKMEM_OP_MAPPING, site_of(charge.origin), -bytes);
    return;
  }
  recorder->strand.total -= bytes;
  if (charge.origin & ORIGIN_OWN_PAGES) {
    recorder->freed_own_pages += bytes;
    recorder->notable_drop = 0; /* the slow path clears freed_own_pages */
  }
  if (recorder->by_site) push_bytes(CILKMEM_OP_STRAND, site_of(charge.origin), -bytes);
}

/* In this ledger, the holding takes the place of the serial number. */
static void leave_for_curve(enum cilkmem_holding holding, struct charge charge) {
  charge.origin =
      ORIGIN_OWN_PAGES | (uint64_t)site_of(charge.origin) << SERIAL_NUMBER_BITS | holding;
  ledger_add(&freed_elsewhere, charge.origin, charge);
  has_freed_elsewhere = true;
  main_recorder.next_look = 0;
}

static void take_left_charge(struct charge charge) {
  take_off_curve(&main_recorder, (enum cilkmem_holding)serial_number_of(charge.origin), charge);
}

static void take_frees_from_elsewhere(void) {
  if (!atomic_load_explicit(&has_freed_elsewhere, memory_order_relaxed)) return;
  has_freed_elsewhere = false;
  ledger_drain(&freed_elsewhere, take_left_charge);
}

void record_frees_from_elsewhere(void) {
  if (thread_is_analyzed() && silent_tasks() == 0) take_frees_from_elsewhere();
}

static void take_sample(struct recorder *recorder, uint64_t bytes) {
  uint64_t allocations = recorder->races.allocations;
  recorder->next_sample = allocations - allocations % SAMPLE_GAP + SAMPLE_GAP;
  arenas_sample_block(bytes,
                      (uint64_t)LARGER((int64_t)(allocations - recorder->frees), 0) + SAMPLE_GAP,
                      recorder->is_in_region);
  if (evidence.sampled_blocks % SAMPLES_PER_MEASUREMENT == 0 && !recorder->is_in_region)
    arenas_measure_free();
}

static uint64_t record_allocation_slowly(struct recorder *recorder, uint64_t bytes) {
  if (recorder->member) return member_add(recorder->member, CILKMEM_HEAP, bytes);
  if (recorder->account) return account_add(recorder->account, CILKMEM_HEAP, bytes);
  if (recorder->races.allocations >= recorder->next_sample) take_sample(recorder, bytes);
  if (!recorder->by_site) recorder->next_look = recorder->next_sample;
  take_frees_from_elsewhere();
  uint32_t site = recorder->by_site ? call_site() : 0;
  if (recorder->by_site) push_bytes(CILKMEM_OP_STRAND, site, (int64_t)bytes);
  /* Any site sends the block's free down the slow path, and this one is never reported. */
  if (!recorder->by_site && run_phase == RUN_ANALYZING &&
      recorder->races.allocations % SAMPLE_GAP == 0)
    site = 1;
  return (uint64_t)site << SERIAL_NUMBER_BITS | serial_number_of(recorder->races.allocations);
}

struct charge record_allocation(uint64_t bytes) {
  struct recorder *recorder = own_recorder;
  if (silent_tasks() && !tasks_break_silence_quickly(recorder, (struct strand){0, 0}))
    tasks_break_silence(recorder);
  struct charge charge = {bytes, 0};
  if (!record_allocation_quickly(recorder, &charge)) {
    recorder->races.allocations++;
    charge.origin = record_allocation_slowly(recorder, bytes);
    strand_add(&recorder->strand, (int64_t)bytes);
  }
  if (bytes >= ARENA_BLOCK_LIMIT) charge.origin |= ORIGIN_OWN_PAGES;
  return charge;
}

static void note_if_parallel(struct recorder *recorder, struct charge charge) {
  if (!races_hold(&recorder->races, serial_number_of(charge.origin))) return;
  ADD_DOUBT(parallel_frees, 1);
  keepers_note_parallel_free(charge.bytes);
  recorder->notable_kept = INT64_MIN;
}

static void note_if_old_sample(struct charge charge) {
  uint64_t serial_number = serial_number_of(charge.origin);
  if (serial_number % SAMPLE_GAP == 0 && !(charge.origin & ORIGIN_OWN_PAGES) && region_number() &&
      serial_number <= region_allocations_before())
    arenas_sample_old_block(charge.bytes, SAMPLE_GAP);
}

/* `recorder` is the calling thread's, or null. */
static void release(struct recorder *recorder, enum cilkmem_holding holding, struct charge charge) {
  if (recorder && recorder->member) {
    if (member_release(recorder->member, holding, charge)) return;
    recorder = NULL;
  }
  bool is_analyzed = recorder && !recorder->account;
  if (charge.origin & ORIGIN_ON_ACCOUNT) {
    accounts_credit(recorder ? recorder->account : NULL, holding, charge);
    if (is_analyzed && holding == CILKMEM_HEAP) recorder->frees--;
    if (recorder && !is_analyzed) recorder->strand.total -= (int64_t)charge.bytes;
  } else if (is_analyzed) {
    if (charge.origin & MEMBER_SERIAL_NUMBER) members_note_free(charge);
    note_if_parallel(recorder, charge);
    if (holding == CILKMEM_HEAP) note_if_old_sample(charge);
    take_off_curve(recorder, holding, charge);
  } else if (!main_recorder.account) {
    leave_for_curve(holding, charge);
  }
}

void record_free(struct charge charge) {
  struct recorder *recorder = thread_is_recorded() ? own_recorder : NULL;
  if (recorder) {
    if (silent_tasks()) tasks_break_silence(recorder);
    if (record_free_quickly(recorder, charge)) return;
    recorder->frees++;
  }
  release(recorder, CILKMEM_HEAP, charge);
}

struct charge record_mapping(uint64_t bytes, uint64_t *position) {
  struct recorder *recorder = own_recorder;
  if (silent_tasks()) tasks_break_silence(recorder);
  if (recorder->member)
    return (struct charge){bytes, member_add(recorder->member, CILKMEM_MAPPED, bytes)};
  if (recorder->account) {
    strand_add(&recorder->strand, (int64_t)bytes);
    return (struct charge){bytes, account_add(recorder->account, CILKMEM_MAPPED, bytes)};
  }
  take_frees_from_elsewhere();
  uint32_t site = recorder->by_site ? call_site() : 0;
  begin_mapping_record(recorder, (int64_t)bytes);
  *position = ring_hold_next(&record_ring);
  push_bytes(CILKMEM_OP_MAPPING, site, (int64_t)bytes);
  recorder->frees++; /* it takes a serial number, and is no live block */
  return (struct charge){bytes, (uint64_t)site << SERIAL_NUMBER_BITS |
                                    serial_number_of(++recorder->races.allocations)};
}

void record_unmapping(struct charge charge) {
  struct recorder *recorder = thread_is_recorded() ? own_recorder : NULL;
  if (recorder && silent_tasks()) tasks_break_silence(recorder);
  release(recorder, CILKMEM_MAPPED, charge);
}

void record_for_team(enum cilkmem_holding holding, uint32_t site, int64_t bytes) {
  struct recorder *recorder = own_recorder;
  struct member *member = recorder->member;
  if (member) {
    strand_add(holding == CILKMEM_MAPPED ? &member->mapped : &recorder->strand, bytes);
    if (recorder->by_site) member_hooks.note_site(holding == CILKMEM_MAPPED, site, bytes);
  } else if (recorder->account) {
    account_add(recorder->account, holding, (uint64_t)bytes);
  } else if (holding == CILKMEM_MAPPED) {
    begin_mapping_record(recorder, bytes);
    push_bytes(CILKMEM_OP_MAPPING, site, bytes);
  } else {
    strand_add(&recorder->strand, bytes);
    if (recorder->by_site) push_bytes(CILKMEM_OP_STRAND, site, bytes);
  }
}

bool record_mapping_as_if_never(struct charge charge, uint64_t position) {
  if (!thread_is_analyzed() || charge.origin & ORIGIN_ON_ACCOUNT) return false;
  struct cilkmem_record *record = ring_held_record(&record_ring, position);
  if (!record) return false;
  record->peak = record->total -= (int64_t)charge.bytes;
  main_recorder.kept -= (int64_t)charge.bytes;
  return true;
}
