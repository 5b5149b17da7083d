#include "libcilkmem/recording/regions.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/evidence/arenas.h"
#include "libcilkmem/evidence/call_site.h"
#include "libcilkmem/evidence/task_stack.h"
#include "libcilkmem/evidence/thread_locals.h"
#include "libcilkmem/evidence/worker_slots.h"
#include "libcilkmem/recording/reducers.h"
#include "libcilkmem/recording/task_counts.h"

enum {
  /* A program may have millions of tiny regions, so only the first get the full treatment. */
  WATCHED_REGIONS = 1024,
  LEAST_SEARCH_BYTES = 512,
  LATE_SEARCH_BYTES = 64 << 10,
  /* Heap that has been found is searched again once it may have grown by one part in this many. */
  GROWTH_SHARE = 8,
  NESTING_SAMPLES = 64,
  LONGEST_NESTING_GAP = 4096,
};

static struct {
  uint64_t number;
  bool is_watched;
  uint64_t allocations_before;
  int64_t serial_kept_before, handed_up_before;
  int64_t kept, kept_at_search;
} region;

static uint32_t watched_tasks;
static uint32_t awaited_depth; /* of the scope whose next child is to be reported, or 0 */
static uint64_t tasks_at_last_end;
static int64_t live_at_last_end;
static bool tasks_went_unwatched;

static uint64_t unsearched_bytes; /* that tasks have kept */
static uint64_t largest_kept;
static uint64_t prepared_bytes; /* thread-local heap from serial code, that tasks have changed */

/* What keepers have found: all of it, and without the small amounts. */
static struct worker_bytes { uint64_t live, most; } with_small, without_small;

static struct {
  unsigned nesting;
  int64_t live_before;
} once;

void regions_begin_once(void) {
  if (once.nesting++ > 0) return;
  once.live_before = recorder_live_bytes() - main_recorder.handed_up;
}

/* The bytes go where an ended task's do, so that no running task has kept them. */
void regions_end_once(void) {
  if (once.nesting == 0 || --once.nesting > 0 || !main_recorder.is_in_region) return;
  int64_t bytes = recorder_live_bytes() - main_recorder.handed_up - once.live_before;
  main_recorder.kept -= bytes;
  main_recorder.handed_up += bytes;
}

void regions_note_worker_number(void) {
  keepers_note_worker_number(main_recorder.races.allocations);
  if (thread_is_in_task())
    worker_slots_task_asks(
        main_recorder.is_in_region ? main_recorder.handed_up - region.handed_up_before : 0);
  else
    worker_slots_serial_code_asks(recorder_live_bytes());
}

uint64_t region_number(void) { return main_recorder.is_in_region ? region.number : 0; }

uint64_t region_allocations_before(void) { return region.allocations_before; }

static bool wants_next_task(const struct recorder *recorder) {
  return watched_tasks > 0 || (recorder_depth(recorder) == 0 && region.number < WATCHED_REGIONS);
}

bool regions_watch_task(struct recorder *recorder) {
  if (reducers_are_live()) reducers_take_sample(recorder_depth(recorder) + silent_tasks());
  return wants_next_task(recorder);
}

void regions_look_again(const struct recorder *recorder) {
  uint32_t gap = LONGEST_TASK_GAP;
  if (wants_next_task(recorder))
    gap = 1;
  else if (reducers_are_live())
    gap = (uint32_t)SMALLER(tasks_begun() / NESTING_SAMPLES, LONGEST_NESTING_GAP) | 1;
  task_counts_look_again_after(gap);
}

static void release(struct worker_bytes *found, int64_t bytes) {
  if (bytes > 0) found->live -= SMALLER(found->live, (uint64_t)bytes);
}

void region_begin(struct recorder *recorder, bool is_watched) {
  region.number++;
  region.is_watched = is_watched && region.number <= WATCHED_REGIONS;
  region.allocations_before = recorder->races.allocations;
  region.serial_kept_before = recorder->kept;
  region.handed_up_before = recorder->handed_up;
  region.kept = region.kept_at_search = 0;
  reducers_begin_region();
  /* What serial code has freed since may have been the workers' pools. */
  int64_t freed = live_at_last_end - (recorder->kept + recorder->handed_up);
  release(&with_small, freed);
  release(&without_small, freed);
  worker_slots_begin_region(recorder->kept + recorder->handed_up);
  reach_tasks_begin(region.allocations_before);
  tasks_went_unwatched |= !region.is_watched;
  if (!region.is_watched) return;
  task_stack_before_region(!tasks_went_unwatched && tasks_begun() == tasks_at_last_end + 1);
  thread_locals_before_region();
  if (region.allocations_before > 0) arenas_measure_free();
}

/* Returns how much of what keepers suspect turned out to be thread-local, or in a view. */
static uint64_t search(int64_t largest) {
  struct reached reached = thread_locals_from_tasks();
  if (reached.task_bytes > evidence.thread_locals.bytes && !evidence.thread_locals.site)
    evidence.thread_locals.site = call_site();
  RAISE_TO(evidence.thread_locals.bytes, reached.task_bytes);
  unsearched_bytes = 0;
  return reached.suspect_bytes + reducers_weigh(largest, true);
}

void region_task_ended(struct recorder *recorder, struct ended_task task) {
  struct keepers_interest interest = keepers_task_ended(task, tasks_begun());
  if (recorder_depth(recorder) <= awaited_depth) awaited_depth = 0;
  if (interest.next_sibling && !awaited_depth) awaited_depth = recorder_depth(recorder);
  recorder->notable_kept = interest.tasks > 0 || awaited_depth ? INT64_MIN : interest.least_kept;
  bool starts_watching = watched_tasks == 0 && interest.tasks > 0;
  watched_tasks = interest.tasks;
  if (starts_watching) regions_look_again(recorder);
  /* A later task may release a buffer before the region ends. */
  region.kept += LARGER(task.kept, 0);
  if (region.kept >= 2 * region.kept_at_search + LEAST_SEARCH_BYTES &&
      region.number <= WATCHED_REGIONS) {
    region.kept_at_search = region.kept;
    search(keepers_largest());
  }
}

static bool search_is_due(void) {
  uint64_t found = evidence.thread_locals.bytes + evidence.view_growth.bytes;
  return unsearched_bytes >
         found / GROWTH_SHARE + (region.number > WATCHED_REGIONS ? LATE_SEARCH_BYTES : 0);
}

static void hold(struct worker_bytes *found, uint64_t bytes) {
  found->live += bytes;
  RAISE_TO(found->most, found->live);
}

static void add_worker_bytes(struct keepers_finding found, uint64_t explained) {
  if (found.bytes > explained) explained += c_library_from_tasks().suspect_bytes;
  keepers_forget_suspects();
  if (found.bytes <= explained) return;
  uint64_t bytes = found.bytes - explained;
  if (2 * bytes > with_small.most) evidence.per_worker.site = found.site ? found.site : call_site();
  hold(&with_small, bytes);
  hold(&without_small, SMALLER(bytes, found.bytes - found.small_bytes));
}

void region_end(struct recorder *recorder) {
  /* The continuation of the outermost spawn can be stolen, so it counts as one more task. */
  int64_t continuation_kept = LARGER(recorder->kept - region.serial_kept_before, 0);
  int64_t tasks_kept = recorder->handed_up - region.handed_up_before;
  int64_t largest = LARGER(keepers_largest(), continuation_kept);
  RAISE_TO(largest_kept, (uint64_t)largest);
  unsearched_bytes += (uint64_t)(LARGER(tasks_kept, region.kept) + continuation_kept);

  tasks_at_last_end = tasks_begun();
  struct keepers_finding found = keepers_end_region(tasks_at_last_end);
  struct worker_slots slots = worker_slots_end_region(tasks_kept);
  found.bytes = LARGER(found.bytes, slots.from_tasks) + slots.from_serial_code;
  if (found.bytes > 0)
    add_worker_bytes(found, search(largest));
  else if (search_is_due())
    search(largest);
  else if (region.is_watched)
    reducers_weigh(largest, false);
  reach_tasks_end(recorder->races.allocations);
  arenas_note_region(region.serial_kept_before + region.handed_up_before, tasks_kept);
  if (region.is_watched) {
    task_stack_after_region();
    uint64_t changed = thread_locals_changed_in_region();
    if (changed > 0 && !evidence.thread_locals.site) evidence.thread_locals.site = call_site();
    RAISE_TO(prepared_bytes, changed);
  }
  live_at_last_end = recorder->kept + recorder->handed_up;
  watched_tasks = awaited_depth = 0;
  recorder->notable_kept = 1;
  regions_look_again(recorder);
}

/* The hooks of release 1.0.0 do not count the tasks that leave the heap alone. */
static bool has_old_hooks(const struct module *module) {
  return module->needs_runtime && !module->is_ours &&
         module_mentions(module, "cilkmem_silent_tasks");
}

void regions_finish(bool may_search) {
  evidence.tasks = tasks_begun();
  if (may_search && modules_visit(has_old_hooks)) RAISE_TO(evidence.tasks, LONGEST_TASK_GAP);
  if (may_search && thread_is_analyzed() && evidence.tasks > 0) {
    if (unsearched_bytes > 0) search(keepers_largest());
    reducers_weigh(keepers_largest(), false);
  }
  reducers_finish();
  task_stack_finish(tasks_went_unwatched || main_recorder.is_in_region ||
                    evidence.tasks != tasks_at_last_end);

  /* No task would have allocated more for itself than the worst one did. */
  struct cilkmem_copies *locals = &evidence.thread_locals;
  uint64_t most = capped_product(largest_kept + prepared_bytes, evidence.tasks + 1);
  locals->most_bytes = most - SMALLER(most, locals->bytes);
  locals->bytes += prepared_bytes;
  evidence.per_worker.bytes = (keepers_saw_small_results() ? without_small : with_small).most;
  evidence.warm_pool.most_bytes = capped_product(evidence.warm_pool.bytes, evidence.tasks);
  evidence.per_worker.most_bytes = capped_product(evidence.per_worker.bytes, evidence.tasks);
}
