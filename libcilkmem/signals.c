#include "signals.h"

#include "analyzer.h"
#include "lifecycle.h"
#include "role.h"

#include <dlfcn.h>
#include <errno.h>
#include <ucontext.h>
#include <unistd.h>

/* Go unblocks this one on each of its threads, and neither Linux nor programs use it. */
#define REBLOCK_SIGNAL SIGSTKFLT

enum { ALTERNATE_STACK_SIZE = 256 * 1024 };

static const int watched_signals[] = {
    SIGHUP,  SIGINT,  SIGQUIT, SIGILL,    SIGTRAP, SIGABRT,        SIGBUS,
    SIGFPE,  SIGUSR1, SIGSEGV, SIGUSR2,   SIGPIPE, SIGALRM,        SIGTERM,
    SIGXCPU, SIGXFSZ, SIGSYS,  SIGVTALRM, SIGPROF, REBLOCK_SIGNAL,
};

static sigset_t watched;

/* The handlers that Go believes it has installed. */
static struct sigaction go_actions[NSIG];

int signals_next_sigaction(int signal, const struct sigaction *action, struct sigaction *old) {
  static __typeof__(&sigaction) _Atomic next;
  if (!next) next = (__typeof__(&sigaction))dlsym(RTLD_NEXT, "sigaction");
  if (!next) next = sigaction; /* the C library comes before us */
  return next(signal, action, old);
}

int cilkmem_private_sigaction(int signal, const struct sigaction *action, struct sigaction *old) {
  if (signal <= 0 || signal >= NSIG) return 0;
  if (old) *old = go_actions[signal];
  if (action) go_actions[signal] = *action;
  return 0;
}

/* Go turns these into panics, which the analyzer recovers from. */
static bool is_fault(int signal) {
  return signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE;
}

static void block_on_return(ucontext_t *interrupted) {
  for (int signal = 1; signal < NSIG; signal++)
    if (!is_fault(signal)) sigaddset(&interrupted->uc_sigmask, signal);
}

static void end_program(int signal) {
  struct sigaction by_default = {.sa_handler = SIG_DFL};
  signals_next_sigaction(signal, &by_default, NULL);
  /* A second Ctrl-C does not wait for the report. */
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  if (signal == SIGINT) pthread_sigmask(SIG_UNBLOCK, &only, NULL);
  lifecycle_finish(CILKMEM_END_SIGNAL, signal);
  (void)raise(signal);
}

static void stand_in(int signal, siginfo_t *details, void *context) {
  int saved_errno = errno;
  bool is_private = thread_role == ROLE_PRIVATE;
  if (is_private && signal == REBLOCK_SIGNAL && gettid() != getpid()) {
    block_on_return(context);
  } else if (is_private && is_fault(signal) && (go_actions[signal].sa_flags & SA_SIGINFO)) {
    go_actions[signal].sa_sigaction(signal, details, context);
  } else {
    end_program(signal);
  }
  errno = saved_errno;
}

bool signals_is_stand_in(void (*handler)(int)) {
  struct sigaction ours = {.sa_sigaction = stand_in};
  return handler == ours.sa_handler;
}

void signals_watch_again(int signal) {
  if (signal <= 0 || signal >= NSIG || !sigismember(&watched, signal)) return;
  struct sigaction ours = {.sa_sigaction = stand_in,
                           .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
  sigfillset(&ours.sa_mask);
  signals_next_sigaction(signal, &ours, NULL);
}

/* A stack overflow leaves no room for the handler. */
static void provide_alternate_stack(void) {
  static char memory[ALTERNATE_STACK_SIZE];
  stack_t current;
  if (sigaltstack(NULL, &current) == 0 && (current.ss_flags & SS_DISABLE))
    sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = sizeof memory}, NULL);
}

void signals_watch(void) {
  provide_alternate_stack();
  for (size_t i = 0; i < sizeof watched_signals / sizeof *watched_signals; i++) {
    int signal = watched_signals[i];
    sigaddset(&watched, signal);
    struct sigaction current;
    if (signals_next_sigaction(signal, NULL, &current) == 0 && current.sa_handler == SIG_DFL)
      signals_watch_again(signal);
  }
}

/* Go unblocks SIGCHLD, SIGPROF and others on each of its threads, by a raw system call, and would
 * then steal them from a program that waits with them blocked. A signal left pending here arrives
 * at that very moment, ahead of any other, and its handler blocks them all again. */
void signals_keep_blocked_under_go(void) {
  struct sigaction current;
  if (signals_next_sigaction(REBLOCK_SIGNAL, NULL, &current) == 0 &&
      signals_is_stand_in(current.sa_handler))
    pthread_kill(pthread_self(), REBLOCK_SIGNAL);
}
