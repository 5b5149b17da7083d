#include "scenario.h"

#include <cilkmem.h>

/* Each level holds 10 bytes beside the spawn of the next. */
static void descend(int levels) {
  if (levels == 0) return;
  cilk_spawn descend(levels - 1);
  touch(10);
}

static void nests(void) { descend(atoi(arguments[2])); }

static void declares_too_much(void) {
  static char blocks[10000];
  for (int i = 0; i < 10000; i++) cilkmem_pool_alloc(&blocks[i], ((size_t)1 << 48) - 1);
}

static void declares_far_too_much(void) {
  static char blocks[65537];
  for (int i = 0; i < 65537; i++) cilkmem_pool_alloc(&blocks[i], ((size_t)1 << 48) - 1);
}

static void says_hello(void) {
  say("hello %s", getenv("GODEBUG") ? getenv("GODEBUG") : "there");
  eight_tasks();
}

SCENARIOS(S(nests), S(declares_too_much), S(declares_far_too_much), S(says_hello), S(flood))
