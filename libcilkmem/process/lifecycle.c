#include "libcilkmem/process/lifecycle.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/modules.h"
#include "libcilkmem/base/print.h"
#include "libcilkmem/base/role.h"
#include "libcilkmem/base/run.h"
#include "libcilkmem/evidence/image.h"
#include "libcilkmem/evidence/task_stack.h"
#include "libcilkmem/process/environment.h"
#include "libcilkmem/process/headroom.h"
#include "libcilkmem/process/job.h"
#include "libcilkmem/process/last_thread.h"
#include "libcilkmem/process/loading.h"
#include "libcilkmem/process/memory_guard.h"
#include "libcilkmem/process/resident.h"
#include "libcilkmem/recording/mappings.h"
#include "libcilkmem/recording/members.h"
#include "libcilkmem/recording/regions.h"
#include "libcilkmem/recording/task_counts.h"
#include "libcilkmem/recording/tasks.h"
#include "libcilkmem/recording/threads.h"
#include "libcilkmem/ring/consumer.h"
#include "libcilkmem/ring/private_threads.h"
#include "libcilkmem/stacks/stacks.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { STATUS_MASK = 0xff };

static struct cilkmem_config config = {.workers = 1};

const struct cilkmem_config *lifecycle_config(void) { return &config; }

void lifecycle_need_analyzer(void) {
  if (run_phase == RUN_ANALYZING && !loading_is_done() && run_owns_process()) loading_start();
}

static struct strand unsent_strand(void) {
  return main_recorder.by_site ? (struct strand){0, 0} : main_recorder.strand;
}

/* The peak of a process that has run no task and no thread, found without the analyzer. */
static int64_t plain_heap_peak(void) {
  if (tasks_begun() > 0 || evidence.teams.begun > 0 || accounts_have_thread_heap())
    return JOB_HEAP_UNKNOWN;
  uint64_t count = ring_pushed(&record_ring);
  if (count >= RING_BATCH || doubts.allocator_unseen)
    return resident_peak_bytes() + accounts_forked_bytes();
  struct strand whole = {0, 0};
  for (uint64_t i = 0; i <= count; i++) {
    const struct cilkmem_record *sent = &record_ring.records[i];
    struct strand next = i < count ? (struct strand){sent->total, sent->peak} : unsent_strand();
    if (whole.total + next.peak > whole.peak) whole.peak = whole.total + next.peak;
    whole.total += next.total;
  }
  return whole.peak + accounts_forked_bytes();
}

/* What a forked child's parent will count for it. */
static int64_t forked_heap_peak(void) {
  return main_recorder.account ? account_footprint_bytes(main_recorder.account) : 0;
}

/* Returns whether there is an analyzer to write a report. A helper's note is all that it needs. */
static bool end_part_in_job(int signal) {
  int64_t heap_bytes = plain_heap_peak();
  job_note_end(signal, heap_bytes);
  bool is_helper = heap_bytes != JOB_HEAP_UNKNOWN && heap_bytes <= JOB_HELPER_BYTES;
  /* SIGPIPE comes from a write, so unlike other signals it cannot have interrupted the loader. */
  return (signal && signal != SIGPIPE) || is_helper ? loading_is_done() : loading_start();
}

/* After a signal, a lock may be held or the heap damaged, so less is looked at. */
static void gather_evidence(bool is_safe) {
  regions_finish(is_safe);
  members_note_serial_peak();
  if (is_safe) image_measure();
  if (is_safe && mappings_lock()) {
    mappings_measure((struct address_range){0, UINTPTR_MAX}, false);
    mappings_unlock();
  }
  accounts_finish();
}

int lifecycle_finish(enum cilkmem_end_cause cause, int status) {
  static struct cilkmem_ending ending;
  int signal = cause == CILKMEM_END_SIGNAL ? status : 0;
  if (thread_role == ROLE_PRIVATE) return status;
  if (!run_owns_process()) {
    accounts_end_child();
    job_note_end(signal, forked_heap_peak());
    return status;
  }
  enum run_phase found = RUN_ANALYZING;
  if (!atomic_compare_exchange_strong(&run_phase, &found, RUN_FINISHING)) {
    if (found == RUN_FINISHING && loading_is_done()) consumer_await_report();
    return status;
  }
  gather_evidence(cause == CILKMEM_END_EXIT);
  thread_role = ROLE_PASSIVE;
  if (!end_part_in_job(signal)) return status;
  ending.cause = cause;
  ending.has_job_log = job_has_log();
  ending.status = cause == CILKMEM_END_SIGNAL ? status : status & STATUS_MASK;
  ending.inside_task = tasks_any_open();
  ending.evidence = &evidence;
  struct strand strand = unsent_strand();
  ending.last_strand = (struct cilkmem_record){CILKMEM_OP_STRAND, 0, strand.total, strand.peak};
  ending.doubts = doubts;
  int verdict = consumer_finish(&ending);
  return verdict == ending.status ? status : verdict;
}

void lifecycle_note_exec(const char *program) {
  static atomic_flag announced = ATOMIC_FLAG_INIT;
  if (run_phase != RUN_ANALYZING) return;
  accounts_end_child();
  int64_t heap_bytes = run_owns_process() ? plain_heap_peak() : forked_heap_peak();
  if (heap_bytes == JOB_HEAP_UNKNOWN && !atomic_flag_test_and_set(&announced))
    print_line("the program calls exec; if that succeeds, its run so far gets no report");
  job_note_exec(program, heap_bytes);
}

/* Puts the program's last output before the summary, unless another thread is using the stream. */
static void flush_if_free(FILE *stream) {
  if (ftrylockfile(stream) != 0) return;
  (void)fflush_unlocked(stream);
  funlockfile(stream);
}

/* Registered before the loader's own handler, so it runs after every destructor. */
static void finish_at_exit(int status, void *unused) {
  (void)unused;
  if (run_owns_process()) {
    flush_if_free(stdout);
    flush_if_free(stderr);
  }
  int verdict = lifecycle_finish(CILKMEM_END_EXIT, status);
  if (verdict != status) exit(verdict); /* glibc goes on with the remaining handlers */
}

static void stop_for_memory(void) {
  int verdict = lifecycle_finish(CILKMEM_END_NO_MEMORY, EXIT_SUCCESS);
  for (;;) syscall(SYS_exit_group, verdict == EXIT_SUCCESS ? EXIT_FAILURE : verdict);
}

void lifecycle_guard_memory(void) {
  if (run_phase == RUN_ANALYZING && run_owns_process()) memory_guard_start(stop_for_memory);
}

static void finish_on_signal(int signal) { lifecycle_finish(CILKMEM_END_SIGNAL, signal); }

/* Returns whether the run is analyzed. */
static bool start_analyzer(const struct interposer *interposer) {
  static struct cilkmem_process process;
  enum job_place place = job_find_place();
  process = (struct cilkmem_process){
      .stacks = cilkmem_stacks_table(),
      .joins = place == JOB_MEMBER,
      .instrumented = modules_need_runtime(),
      .preloaded = environment_mentions("LD_PRELOAD", "libcilkmem"),
  };
  bool may_be_helper = !process.instrumented && place != JOB_LEADER;
  if (may_be_helper && (!process.joins || environment_mentions("CILKMEM_MODE", "off")))
    return false;

  signals_watch(interposer->real_sigaction, finish_on_signal);
  private_threads_call_before_go(signals_keep_blocked_under_go);
  last_thread_ends_process();
  task_stack_start(); /* it reads the list of mappings, which Go makes much longer */
  loading_prepare(&process, &config);
  if (!may_be_helper && !loading_start()) run_refuse();
  /* With sites, any malloc may fill a batch, even one in the loader, where nothing can be loaded.
   */
  if (may_be_helper && job_wants_sites() && !headroom_missing()) loading_start();
  if (config.off) return false;

  job_enter(!process.joins);
  if (!interposer->is_reached()) RAISE_DOUBT(allocator_unseen);
  pthread_atfork(threads_before_fork, threads_after_fork, threads_enter_child);
  on_exit(finish_at_exit, NULL);
  return true;
}

void lifecycle_start(const struct interposer *interposer) {
  enum run_phase found = RUN_NOT_STARTED;
  if (!atomic_compare_exchange_strong(&run_phase, &found, RUN_STARTING)) return;
  int saved_errno = errno;
  enum role role = thread_role;
  thread_role = ROLE_PRIVATE;
  bool is_analyzed = run_owns_process() && start_analyzer(interposer);
  thread_role = is_analyzed ? role : ROLE_PASSIVE;
  run_phase = is_analyzed ? RUN_ANALYZING : RUN_NOT_ANALYZING;
  if (!is_analyzed) ring_abandon(&record_ring);
  if (is_analyzed && config.sites) recorder_use_sites(&main_recorder);
  errno = saved_errno;
}
