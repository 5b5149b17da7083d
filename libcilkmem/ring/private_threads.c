#include "libcilkmem/ring/private_threads.h"

#include "libcilkmem/analyzer/interface.h"
#include "libcilkmem/base/role.h"
#include "libcilkmem/base/run.h"
#include "libcilkmem/ring/descriptors.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { STACK_SIZE = 8 << 20, TIMER_SLACK_NANOSECONDS = 1000000 };

struct launch {
  void *(*run)(void *);
  void *argument;
};

static void *(*_Atomic pending_companion)(void *);
static struct launch first_threads[2];
static _Atomic long private_thread_count;
static void (*before_go)(void);

void private_threads_call_before_go(void (*prepare)(void)) { before_go = prepare; }

long private_threads_count(void) { return private_thread_count; }

void private_threads_add_companion(void *(*run)(void *)) { pending_companion = run; }

/* Go sets itself up for as many processors as its first thread may run on, which takes milliseconds
 * on a large machine. So that thread has one processor, until it starts another thread. */
static cpu_set_t allowed_processors;
static THREAD_LOCAL bool is_confined;

static void confine(void) {
  int processor = sched_getcpu();
  if (processor < 0 ||
      syscall(SYS_sched_getaffinity, 0, sizeof allowed_processors, &allowed_processors) < 0)
    return;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(processor, &one);
  is_confined = syscall(SYS_sched_setaffinity, 0, sizeof one, &one) == 0;
}

static void set_free(void) {
  if (is_confined)
    syscall(SYS_sched_setaffinity, 0, sizeof allowed_processors, &allowed_processors);
  is_confined = false;
}

static void start_first_threads(void) {
  for (size_t i = 0; i < sizeof first_threads / sizeof *first_threads; i++) {
    pthread_t thread = 0;
    if (cilkmem_private_thread_create(&thread, NULL, first_threads[i].run,
                                      first_threads[i].argument) == 0)
      pthread_detach(thread);
  }
}

/* Runs in place of Go's first thread, whose ID Go never uses. */
static void *found_private_threads(void *unused) {
  (void)unused;
  /* Go's monitor would wake every 20 microseconds, often on the program's processor. */
  prctl(PR_SET_TIMERSLACK, (unsigned long)TIMER_SLACK_NANOSECONDS);
  if (!descriptors_split(start_first_threads))
    run_refuse_if_starting("cannot give the analyzer descriptors of its own", strerror(errno));
  return NULL;
}

static void *run_privately(void *argument) {
  thread_role = ROLE_PRIVATE;
  struct launch launch = *(struct launch *)argument;
  free(argument);
  if (launch.run != found_private_threads) before_go();
  if (launch.run == first_threads[0].run) confine();
  void *result = launch.run(launch.argument);
  private_thread_count--;
  return result;
}

/* Deeply recursive programs raise ulimit -s, which is also the default for each new thread. */
static int create_with_modest_stack(pthread_t *thread, const pthread_attr_t *attributes,
                                    struct launch *launch) {
  int detach_state = PTHREAD_CREATE_JOINABLE;
  if (attributes) pthread_attr_getdetachstate(attributes, &detach_state);
  pthread_attr_t modest;
  pthread_attr_init(&modest);
  pthread_attr_setdetachstate(&modest, detach_state);
  pthread_attr_setstacksize(&modest, STACK_SIZE);
  int error = pthread_create(thread, &modest, run_privately, launch);
  pthread_attr_destroy(&modest);
  /* The program's thread-local data comes out of the stack, and may not fit. */
  return error == EINVAL ? pthread_create(thread, attributes, run_privately, launch) : error;
}

int cilkmem_private_thread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                  void *(*run)(void *), void *argument) {
  set_free();
  struct launch *launch = malloc(sizeof *launch);
  if (!launch) return ENOMEM;
  *launch = (struct launch){run, argument};
  void *(*companion)(void *) = atomic_exchange(&pending_companion, NULL);
  if (companion) {
    first_threads[0] = *launch;
    first_threads[1] = (struct launch){companion, NULL};
    *launch = (struct launch){found_private_threads, NULL};
  }

  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  int error = create_with_modest_stack(thread, attributes, launch);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (error == 0) {
    private_thread_count++;
    return 0;
  }
  free(launch);
  run_refuse_if_starting("cannot start the analyzer's threads (see ulimit -u)", strerror(error));
  return error;
}
