#include "libcilkmem/recording/threads.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/lock.h"
#include "libcilkmem/base/pages.h"
#include "libcilkmem/base/run.h"
#include "libcilkmem/evidence/call_site.h"
#include "libcilkmem/evidence/task_stack.h"
#include "libcilkmem/recording/helping.h"

#include <cilkmem/shim.h>
#include <errno.h>
#include <unistd.h>

enum { UNKNOWN_START = 1, FORK_START = 2 };

/* One for each slot of the accounts. A thread takes over the frames of the one before it. */
static struct recorder *recorders;
static pthread_key_t end_key;

static THREAD_LOCAL int errno_before_fork;
static THREAD_LOCAL struct account *own_account, *forked_account;

static void end_thread(void *value) {
  /* Asking for one more round lets the program's own destructors run first. */
  static char last_round;
  if (value != &last_round && pthread_setspecific(end_key, &last_round) == 0) return;
  struct account *account = own_account;
  thread_role = ROLE_PASSIVE;
  account_measure_stack(account);
  account->stack = (struct address_range){0, 0};
  account_release(account);
}

static void prepare(void) {
  call_sites_expect_threads();
  if (pthread_key_create(&end_key, end_thread) == 0)
    recorders = pages_map(ACCOUNT_LIMIT * sizeof *recorders);
  if (!recorders) RAISE_DOUBT(too_many_threads);
}

static struct account *open_account(struct pool_key key, int references) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  if (run_phase == RUN_NOT_ANALYZING || run_phase == RUN_FINISHING || thread_role == ROLE_PRIVATE)
    return NULL;
  pthread_once(&once, prepare);
  struct account *account = recorders ? account_open(key, references) : NULL;
  if (!account || !thread_is_recorded()) return account;
  struct cilkmem_pool *pool = account_pool(account);
  if (thread_is_in_task()) pool->started_in_task = true;
  if (!pool->site && !main_recorder.account) pool->site = call_site();
  return account;
}

struct account *threads_expect(uintptr_t start, bool is_detached) {
  struct account *account = open_account((struct pool_key){start, false}, is_detached ? 2 : 3);
  if (account && is_detached) account_pool(account)->is_detached = true;
  if (account && is_detached) account->handle = ACCOUNT_LET_GO;
  if (account && !account_pool(account)->is_runtimes)
    helping_note_thread(account_pool(account)->alive);
  return account;
}

static void attach(struct account *account) {
  struct recorder *recorder = &recorders[account_slot(account)];
  *recorder = (struct recorder){
      .races = {.newest = recorder->races.ranges, .ranges = recorder->races.ranges},
      .frames = recorder->frames,
      .innermost = recorder->frames,
      .capacity = recorder->capacity};
  recorder_use_account(recorder, account);
  own_recorder = recorder;
  own_account = account;
  role_count_thread();
}

void threads_enter(struct account *account) {
  cilkmem_ignore_begin();
  attach(account);
  account_name_thread(account, pthread_self());
  account->stack = own_stack();
  pthread_setspecific(end_key, account);
  cilkmem_ignore_end();
}

void threads_adopt(void) {
  if (!record_ring.owner) return; /* this may yet be the analyzed thread */
  thread_role = ROLE_PASSIVE;
  struct account *account = open_account((struct pool_key){UNKNOWN_START, false}, 1);
  if (!account) return;
  cilkmem_ignore_begin();
  attach(account);
  /* The caller may be pthread_getattr_np, under its lock, so the stack goes unmeasured. */
  pthread_setspecific(end_key, account);
  cilkmem_ignore_end();
}

void threads_before_fork(void) {
  accounts_sweep_children();
  forked_account = open_account((struct pool_key){FORK_START, true}, 1);
  if (forked_account) forked_account->process = -1;
  errno_before_fork = errno;
  errno = 0;
}

/* Ours are the handlers nearest to the fork, so errno is as the fork left it. */
void threads_after_fork(void) {
  if (errno == 0)
    errno = errno_before_fork;
  else if (forked_account && forked_account->process == -1)
    account_release(forked_account);
}

void threads_enter_child(void) {
  errno = errno_before_fork;
  locks_enter_child();
  accounts_enter_child();
  if (!forked_account) {
    thread_role = ROLE_PASSIVE;
    return;
  }
  forked_account->process = getpid();
  /* The child goes on inside the tasks that were open. Nothing of it reaches the curve. */
  if (own_recorder)
    recorder_use_account(own_recorder, forked_account);
  else
    attach(forked_account);
  main_recorder.account = own_account = forked_account;
}
