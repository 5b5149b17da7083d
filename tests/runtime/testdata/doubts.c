#include "scenario.h"

#include <cilk/cilk_api.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>

static void asks_for_workers(void) {
  say("%u", __cilkrts_get_nworkers());
  eight_tasks();
}

static void maps_by_system_call(void) {
  size_t bytes = 200 << 20;
  memset((void *)syscall(SYS_mmap, NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1, bytes);
  eight_tasks();
}

static void lowers_own_limit(void) {
  setrlimit(RLIMIT_AS, &(struct rlimit){3L << 30, 3L << 30});
  touch(4000000000);
}

static void *shared;
static void produce(void) { shared = keep(malloc(10)); }

static void frees_before_sync(void) {
  cilk_spawn produce();
  free(shared);
}

static void frees_in_sibling(void) {
  cilk_for (int i = 0; i < 100; i++) {
    if (i == 3) produce();
    if (i == 70) free(shared);
    touch(1);
  }
}

static void frees_in_order(void) {
  void *before = keep(malloc(10));
  cilk_spawn touch(5);
  void *between = keep(malloc(10));
  cilk_spawn produce();
  cilk_spawn free(before);
  free(between);
  cilk_sync;
  free(shared);
}

static void hundred_blocks(void) {
  void *blocks[100];
  for (int i = 0; i < 100; i++) blocks[i] = keep(malloc(100000));
  for (int i = 0; i < 100; i++) free(blocks[i]);
}

static void replaces_a_large_block(void) {
  touch(40 << 20);
  shared = keep(malloc(40 << 20));
  cilk_spawn hundred_blocks();
}

SCENARIOS(S(asks_for_workers), S(maps_by_system_call), S(lowers_own_limit), S(frees_before_sync),
          S(frees_in_sibling), S(frees_in_order), S(replaces_a_large_block))
