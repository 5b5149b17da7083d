#include "scenario.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>

static volatile sig_atomic_t ticks;
static __thread int is_main_thread;

static void tick(int number) {
  (void)number;
  CHECK(is_main_thread);
  ticks++;
}

static void work_under_timer(int timer) {
  is_main_thread = 1;
  struct itimerval every_millisecond = {{0, 1000}, {0, 1000}}, never = {{0, 0}, {0, 0}};
  setitimer(timer, &every_millisecond, NULL);
  errno = 0;
  while (ticks < 10) flood();
  CHECK(errno == 0);
  setitimer(timer, &never, NULL);
  eight_tasks();
}

static void fast_timer(void) {
  signal(SIGALRM, tick);
  work_under_timer(ITIMER_REAL);
}

static void profiling_timer(void) {
  signal(SIGPROF, tick);
  work_under_timer(ITIMER_PROF);
}

static void timer_on_own_stack(void) {
  static char stack[1 << 16];
  CHECK(sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL) == 0);
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick, .sa_flags = SA_ONSTACK}, NULL);
  work_under_timer(ITIMER_REAL);
}

/* A signal sent to the process goes to any thread that does not block it. */
static void receive_blocked(int by_descriptor) {
  const int numbers[] = {SIGTERM, SIGINT, SIGHUP,  SIGUSR1, SIGCHLD, SIGPROF,
                         SIGPIPE, SIGURG, SIGQUIT, SIGABRT, SIGWINCH, SIGRTMIN};
  flood();
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, numbers[i]);
    sigprocmask(SIG_BLOCK, &only, NULL);
    kill(getpid(), numbers[i]);
    usleep(2000);
    struct signalfd_siginfo details = {0};
    if (by_descriptor)
      CHECK(read(signalfd(-1, &only, SFD_NONBLOCK), &details, sizeof details) > 0);
    else
      details.ssi_signo = sigtimedwait(&only, NULL, &(struct timespec){0, 0});
    say("received %d", details.ssi_signo);
  }
  eight_tasks();
}

static void reads_signalfd(void) { receive_blocked(1); }
static void waits_for_signals(void) { receive_blocked(0); }

static void sleeps_undisturbed(void) {
  for (int round = 0; round < 5; round++) {
    flood();
    CHECK(nanosleep(&(struct timespec){0, 20000000}, NULL) == 0);
  }
  eight_tasks();
}

static void sleeps_through_ignored_signal(void) {
  pid_t parent = getpid();
  if (fork() == 0) {
    for (int i = 0; i < 20; i++) usleep(2000), kill(parent, SIGURG);
    _exit(0);
  }
  CHECK(nanosleep(&(struct timespec){0, 100000000}, NULL) == 0);
  wait(NULL);
  eight_tasks();
}

static void ignores_broken_pipe(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  close(ends[0]);
  signal(SIGPIPE, SIG_IGN);
  CHECK(write(ends[1], "x", 1) == -1 && errno == EPIPE);
  eight_tasks();
}

static void shows_its_actions(void) {
  sigset_t blocked;
  sigprocmask(SIG_BLOCK, NULL, &blocked);
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action = {0};
    int result = sigaction(number, NULL, &action);
    say("%d: %d %p %#x %d", number, result, action.sa_handler, action.sa_flags, sigismember(&blocked, number));
  }
  say("%p", signal(SIGTERM, SIG_IGN));
  say("%p", signal(SIGTERM, SIG_DFL));
  say("%p", signal(SIGTERM, SIG_DFL));
  say("%p %p %p", sigset(SIGINT, SIG_IGN), ssignal(SIGHUP, SIG_IGN), sysv_signal(SIGQUIT, SIG_IGN));

  is_main_thread = 1;
  struct sigaction action = {.sa_handler = tick, .sa_flags = SA_RESETHAND};
  sigaction(SIGUSR1, &action, NULL);
  sigaction(SIGUSR1, NULL, &action);
  say("%d %#x", action.sa_handler == tick, action.sa_flags);
  raise(SIGUSR1);
  say("%d %p", ticks, sysv_signal(SIGUSR1, tick));
  say("%d", signal(SIGUSR1, SIG_IGN) == tick);
  eight_tasks();
}

static void finish_normally(int number) {
  say("caught %d", number);
  exit(0);
}

static void handles_own_crash(void) {
  eight_tasks();
  signal(SIGSEGV, finish_normally);
  *(volatile int *)keep(NULL) = 1;
}

SCENARIOS(S(fast_timer), S(profiling_timer), S(timer_on_own_stack), S(reads_signalfd),
          S(waits_for_signals), S(sleeps_undisturbed), S(sleeps_through_ignored_signal),
          S(ignores_broken_pipe), S(shows_its_actions), S(handles_own_crash))
