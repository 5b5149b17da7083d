#include "libcilkmem/recording/recorder.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/evidence/arenas.h"
#include "libcilkmem/recording/task_counts.h"

#include <cilkmem/shim.h>

THREAD_LOCAL struct recorder *own_recorder;

static struct race_range main_ranges[RACE_RANGE_LIMIT + 1];
static struct frame main_run = {.level = LEVEL_OF_RUN};

struct recorder main_recorder = {
    .notable_size = ARENA_BLOCK_LIMIT,
    .notable_origin = MEMBER_SERIAL_NUMBER,
    .notable_drop = ARENA_NOTABLE_BYTES,
    .notable_kept = 1,
    .sent_bytes_mask = -1,
    .races = {.newest = main_ranges, .ranges = main_ranges},
    .frames = &main_run,
    .innermost = &main_run,
};

static bool (*start_consumer)(void);

void recorder_adopt_main_thread(bool (*start_analyzer)(void)) {
  start_consumer = start_analyzer;
  ring_init(&record_ring);
  task_counts_adopt_thread();
  own_recorder = &main_recorder;
  role_count_thread();
}

bool thread_is_in_task(void) {
  return silent_tasks() > 0 || (own_recorder && own_recorder->is_in_region);
}

int64_t recorder_live_bytes(void) {
  int64_t bytes = main_recorder.strand.total + main_recorder.kept + main_recorder.handed_up;
  for (const struct frame *frame = main_recorder.innermost; frame->level != LEVEL_OF_RUN; frame--)
    if (frame_is_task(frame)) bytes += frame->parent_kept;
  return bytes;
}

void recorder_use_sites(struct recorder *recorder) {
  if (recorder->strand.peak != 0 || recorder->strand.total != 0)
    recorder_send(recorder, CILKMEM_OP_STRAND, 0);
  recorder->by_site = true;
  recorder->next_look = recorder->notable_origin = 0;
  recorder->sent_bytes_mask = 0;
}

void recorder_use_account(struct recorder *recorder, struct account *account) {
  recorder->account = account;
  recorder->member = NULL;
  recorder->notable_size = ARENA_BLOCK_LIMIT;
  recorder->strand = (struct strand){0, 0};
  recorder->notable_kept = INT64_MAX;
  recorder->next_look = recorder->notable_origin = 0;
  recorder->notable_drop = 0;
}

COLD void recorder_fill_batch(struct cilkmem_record record) {
  ring_fill_batch(&record_ring, record);
  if (!start_consumer() && ring_pushed(&record_ring) == RING_CAPACITY) {
    cilkmem_fail("too many tasks ran before the C library had started");
    ring_abandon(&record_ring);
  }
  if (!ring_hand_over(&record_ring)) thread_role = ROLE_PASSIVE;
}

/* A bound for any schedule of the thread's tasks: every strand has finished that adds to the heap,
 * none that takes from it, and each processor is at the highest peak. */
static void add_to_account(const struct recorder *recorder, struct strand strand) {
  struct account *account = recorder->account;
  if (!recorder->is_in_region) {
    account->task_total = account_live_bytes(account);
    return;
  }
  account->task_total += LARGER(strand.total, 0);
  RAISE_TO(account->task_base, account->task_total);
  RAISE_TO(account->task_peak, strand.peak);
}

void recorder_send_slowly(struct recorder *recorder, enum cilkmem_op step, uint32_t argument,
                          struct strand strand) {
  if (recorder->member) {
    recorder->strand = strand;
    evidence.teams.unmodelled_construct = "Cilk code that allocates inside a parallel region";
    return;
  }
  if (recorder->account) {
    add_to_account(recorder, strand);
    return;
  }
  int64_t freed_to_arena = strand.peak - strand.total - recorder->freed_own_pages;
  recorder->freed_own_pages = 0;
  recorder->notable_drop = ARENA_NOTABLE_BYTES;
  if (recorder->is_in_region && freed_to_arena > ARENA_NOTABLE_BYTES)
    arenas_note_strand((uint64_t)freed_to_arena);
  recorder_push(record_of(recorder, step, argument, strand));
}

int cilkmem_is_analyzed_thread(void) { return thread_is_analyzed(); }
