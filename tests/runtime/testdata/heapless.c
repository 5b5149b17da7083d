/* Recursions that skip their hooks, and are interrupted while a task without hooks is open. */
#include "scenario.h"

#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>

static char *page;
static sigjmp_buf outside;

static void descend(int depth, volatile char *byte) {
  if (depth == 0)
    *byte = 1;
  else
    cilk_spawn descend(depth - 1, byte);
}

static void descend_into(void (*handler)(int)) {
  signal(SIGSEGV, handler);
  page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  cilk_spawn touch(100);
  if (!sigsetjmp(outside, 1)) descend(5, page);
  cilk_spawn touch(100);
}

static void leave(int signal) { exit(!signal); }
static void jump(int signal) { siglongjmp(outside, signal); }

static void allocate(int signal) {
  touch(signal);
  CHECK(mprotect(page, 4096, PROT_READ | PROT_WRITE) == 0);
}

static void undisturbed(void) {
  char byte;
  cilk_spawn touch(100);
  descend(5, &byte);
}

static void exits(void) { descend_into(leave); }
static void jumps(void) { descend_into(jump); }
static void allocates(void) { descend_into(allocate); }

SCENARIOS(S(undisturbed), S(exits), S(jumps), S(allocates))
