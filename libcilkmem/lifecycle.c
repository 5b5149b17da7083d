#include "lifecycle.h"

#include "consumer.h"
#include "doubts.h"
#include "environment.h"
#include "headroom.h"
#include "interpose/heap.h"
#include "modules.h"
#include "private_threads.h"
#include "role.h"
#include "signals.h"
#include "stacks/stacks.h"
#include "strand.h"
#include "tasks.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { REFUSAL_STATUS = 2, STATUS_MASK = 0xff };

enum phase { NOT_STARTED, STARTING, NOT_ANALYZING, ANALYZING, FINISHING };

static _Atomic enum phase phase;
static pid_t process_id;
static bool is_instrumented;
static struct cilkmem_config config = {.workers = 1};

void lifecycle_adopt_thread(void) {
  process_id = getpid();
  ring_init(&record_ring);
  tasks_adopt_thread();
  thread_role = ROLE_COUNTED;
}

bool lifecycle_owns_process(void) { return getpid() == process_id; }

static _Noreturn void refuse(void) {
  for (;;) syscall(SYS_exit_group, REFUSAL_STATUS);
}

void lifecycle_refuse_if_starting(const char *problem, const char *cause) {
  if (phase != STARTING) return;
  print_line("%s: %s", problem, cause);
  refuse();
}

int lifecycle_finish(enum cilkmem_end_cause cause, int status) {
  static struct cilkmem_ending ending;
  if (!lifecycle_owns_process() || thread_role == ROLE_PRIVATE) return status;
  enum phase found = ANALYZING;
  if (!atomic_compare_exchange_strong(&phase, &found, FINISHING)) {
    if (found == FINISHING) consumer_await_report();
    return status;
  }
  thread_role = ROLE_PASSIVE;
  ending.cause = cause;
  ending.status = cause == CILKMEM_END_SIGNAL ? status : status & STATUS_MASK;
  ending.inside_task = tasks_any_open();
  ending.saw_tasks = tasks_ever_opened();
  ending.last_strand = (struct cilkmem_record){CILKMEM_OP_STRAND, 0, strand.total, strand.peak};
  ending.doubts = doubts;
  int verdict = consumer_finish(&ending);
  return verdict == ending.status ? status : verdict;
}

void lifecycle_announce_exec(void) {
  static atomic_flag announced = ATOMIC_FLAG_INIT;
  /* Under LD_PRELOAD, shells and env do this on the way to the program that is wanted. */
  if (phase == ANALYZING && is_instrumented && lifecycle_owns_process() &&
      !atomic_flag_test_and_set(&announced))
    print_line("the program calls exec; if that succeeds, its run so far gets no report and no "
               "budget is judged");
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
  if (!lifecycle_owns_process()) return;
  flush_if_free(stdout);
  flush_if_free(stderr);
  if (modules_have_thread_locals()) RAISE_DOUBT(has_thread_locals); /* in a plug-in */
  int verdict = lifecycle_finish(CILKMEM_END_EXIT, status);
  if (verdict != status) exit(verdict); /* glibc goes on with the remaining handlers */
}

static void note_fork(void) { RAISE_DOUBT(forked); }

static void stop_in_child(void) { thread_role = ROLE_PASSIVE; }

/* Returns whether the run is analyzed. */
static bool start_analyzer(void) {
  enum ancestor ancestor = environment_ancestor();
  struct cilkmem_process process = {
      .stacks = cilkmem_stacks_table(),
      .nested = ancestor == INSTRUMENTED_ANCESTOR,
      .instrumented = modules_need_runtime(),
  };
  /* Helpers such as the shell behind system() inherit LD_PRELOAD. */
  if (!process.instrumented && ancestor != NO_ANCESTOR) return false;

  const struct headroom *missing = headroom_missing();
  if (missing && environment_mentions("CILKMEM_MODE", "off")) return false;
  if (missing) {
    print_line("the analyzer needs %u MiB of %s beyond the program's own: raise ulimit -%c",
               missing->mebibytes, missing->name, missing->ulimit_option);
    refuse();
  }

  signals_watch();
  private_threads_end_with_program();
  if (!consumer_start(&process, &config)) refuse();
  if (config.off) return false;

  if (!process.nested) environment_mark(process.instrumented);
  if (!heap_is_reached()) RAISE_DOUBT(allocator_unseen);
  if (modules_have_thread_locals()) RAISE_DOUBT(has_thread_locals);
  is_instrumented = process.instrumented;
  pthread_atfork(NULL, note_fork, stop_in_child);
  on_exit(finish_at_exit, NULL);
  return true;
}

__attribute__((constructor)) static void start(void) {
  enum phase found = NOT_STARTED;
  if (phase != NOT_STARTED || !atomic_compare_exchange_strong(&phase, &found, STARTING)) return;
  int saved_errno = errno;
  heap_prepare();
  enum role role = thread_role;
  thread_role = ROLE_PRIVATE;
  bool is_analyzed = lifecycle_owns_process() && start_analyzer();
  thread_role = is_analyzed ? role : ROLE_PASSIVE;
  phase = is_analyzed ? ANALYZING : NOT_ANALYZING;
  if (!is_analyzed) ring_abandon(&record_ring);
  if (is_analyzed && config.sites) strand_use_sites();
  errno = saved_errno;
}

bool lifecycle_start(void) {
  /* Loading a library now would start the C library with no arguments and no environment. */
  if (phase == NOT_STARTED && !environ) return false;
  start();
  return true;
}

unsigned cilkmem_worker_count(void) {
  lifecycle_start();
  RAISE_DOUBT(asked_worker_count);
  return config.workers;
}
