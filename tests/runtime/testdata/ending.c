#include "scenario.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>

#define ENDING(name, ...)                                                                          \
  static void name(void) {                                                                         \
    eight_tasks();                                                                                 \
    __VA_ARGS__;                                                                                   \
  }

static int recurse(int depth) { return keep(&depth) ? recurse(depth + 1) + depth * depth : 0; }

static void break_pipe(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  close(ends[0]);
  CHECK(write(ends[1], "x", 1) == 1);
}

static void reset_and_raise(int number) {
  signal(number, SIG_DFL);
  raise(number);
}

static void just_raise(int number) { raise(number); }

static void free_twice(void) {
  void *block = keep(malloc(10));
  free(keep(block));
  free(block);
}

static void exit_after_flood(void) {
  flood();
  exit(7);
}

static void *say_late(void *unused) {
  usleep(50000);
  say("the last thread");
  return unused;
}

static void *exit_on_thread(void *unused) { return exit(8), unused; }

static pthread_t thread;

ENDING(exits, exit(7))
ENDING(exits_at_once, _exit(7))
ENDING(exits_at_once_by_c99, _Exit(0))
ENDING(exits_quickly, quick_exit(7))
ENDING(aborts, abort())
ENDING(crashes, *(volatile int *)keep(NULL) = 1)
ENDING(overflows_stack, recurse(0))
ENDING(corrupts_heap, free_twice())
ENDING(interrupted, kill(getpid(), SIGINT); pause())
ENDING(terminated, kill(getpid(), SIGTERM); pause())
ENDING(terminated_by_own_handler, signal(SIGTERM, reset_and_raise); raise(SIGTERM))
ENDING(crashes_under_one_shot_handler,
       sigaction(SIGSEGV, &(struct sigaction){.sa_handler = just_raise, .sa_flags = SA_RESETHAND}, NULL);
       *(volatile int *)keep(NULL) = 1)
ENDING(terminated_under_sysv_handler, sysv_signal(SIGTERM, just_raise); raise(SIGTERM))
ENDING(gets_real_time_signal, raise(SIGRTMIN + 1))
ENDING(gets_io_signal, raise(SIGIO))
ENDING(becomes_daemon, daemon(1, 1))
ENDING(breaks_pipe, break_pipe())
ENDING(killed, flood(); raise(SIGKILL))
ENDING(replaced, execlp("true", "true", NULL))
ENDING(exits_in_task, cilk_spawn exit_after_flood())
ENDING(exits_in_silent_task, cilk_spawn exit(7))
ENDING(main_thread_leaves, pthread_create(&thread, NULL, say_late, NULL); pthread_exit(NULL))
ENDING(other_thread_exits, pthread_create(&thread, NULL, exit_on_thread, NULL); pause())

static void floods_until_terminated(void) {
  eight_tasks();
  ualarm(atoi(arguments[2]), 0);
  for (;;) flood();
}

static jmp_buf landing;

static void jump(int allocates) {
  if (allocates) touch(10);
  longjmp(landing, 1);
}

static void spawn_and_jump(int allocates) { cilk_spawn jump(allocates); }

static void jump_out_of_task(int allocates) {
  if (!setjmp(landing)) spawn_and_jump(allocates);
  eight_tasks();
}

static void jumps_out_of_task(void) { jump_out_of_task(1); }
static void jumps_out_of_silent_task(void) { jump_out_of_task(0); }

static void jump_in_place(void) {
  if (!setjmp(landing)) jump(1);
}

static void jumps_within_task(void) {
  cilk_scope { cilk_spawn jump_in_place(); }
  eight_tasks();
}

SCENARIOS(S(exits), S(exits_at_once), S(exits_at_once_by_c99), S(exits_quickly), S(aborts), S(crashes),
          S(overflows_stack), S(corrupts_heap), S(interrupted), S(terminated), S(terminated_by_own_handler),
          S(crashes_under_one_shot_handler), S(terminated_under_sysv_handler), S(gets_real_time_signal),
          S(gets_io_signal), S(becomes_daemon), S(breaks_pipe), S(killed), S(replaced), S(exits_in_task), S(exits_in_silent_task),
          S(main_thread_leaves), S(other_thread_exits), S(floods_until_terminated), S(jumps_out_of_task),
          S(jumps_out_of_silent_task), S(jumps_within_task))
