#include "libcilkmem/recording/view_probe.h"

#include "libcilkmem/base/lock.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/base/pages.h"
#include "libcilkmem/recording/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { REMEMBERED = 64, POLL_MICROSECONDS = 200, PATIENCE_POLLS = 25000 };

static struct answer {
  identity_function *identity;
  uint64_t calls, next_probe;
  int64_t bytes;
} answers[REMEMBERED];

static bool is_copy;

static _Noreturn void make_view(identity_function *identity, size_t view_bytes, int64_t *result) {
  is_copy = true;
  prctl(PR_SET_DUMPABLE, 0);
  int nowhere = open("/dev/null", O_RDWR);
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (dup2(nowhere, stream) < 0) close(stream);
  locks_enter_child();
  ring_abandon(&record_ring);
  thread_role = ROLE_COUNTED;
  void *view = pages_map(view_bytes + 1);
  int64_t before = recorder_live_bytes();
  if (view) identity(view);
  if (view && thread_role == ROLE_COUNTED) *result = LARGER(recorder_live_bytes() - before, 0);
  for (;;) syscall(SYS_exit_group, 0);
}

/* The copy may wait for a lock that another thread held. */
static void reap(pid_t copy) {
  for (int polls = 0; syscall(SYS_wait4, copy, NULL, WNOHANG | __WALL, NULL) == 0; polls++) {
    if (polls == PATIENCE_POLLS) kill(copy, SIGKILL);
    syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = POLL_MICROSECONDS * 1000L}, NULL);
  }
}

static int64_t probe(identity_function *identity, size_t view_bytes) {
  int64_t *result = pages_map_shared(sizeof *result);
  if (!result) return -1;
  *result = -1;
  int saved_errno = errno;
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  /* With no fork handlers and no SIGCHLD, the program cannot notice this child. */
  pid_t copy = (pid_t)syscall(SYS_clone, 0L, 0L, 0L, 0L, 0L);
  if (copy == 0) make_view(identity, view_bytes, result);
  if (copy > 0) reap(copy);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  errno = saved_errno;
  int64_t bytes = *result;
  pages_unmap(result, sizeof *result);
  return bytes;
}

int64_t view_probe(identity_function *identity, size_t view_bytes) {
  if (!identity) return -1;
  if (is_copy) return 0;
  struct answer *answer = answers;
  while (answer->identity && answer->identity != identity && answer < &answers[REMEMBERED - 1])
    answer++;
  if (answer->identity != identity) *answer = (struct answer){.identity = identity};
  /* A view's size may follow a variable, so the question is asked again, ever more rarely. */
  if (answer->calls++ >= answer->next_probe) {
    answer->next_probe = 2 * answer->calls - 1;
    answer->bytes = probe(identity, view_bytes);
  }
  return answer->bytes;
}
