#include "scenario.h"

#include <pthread.h>
#include <stdatomic.h>

static atomic_int stop, started;

static void *churn(void *unused) {
  for (; !stop; started = 1) free(realloc(keep(calloc(1, 100)), 5000));
  return unused;
}

static void *run_tasks(void *unused) { return flood(), unused; }

static void *free_all(void *blocks) {
  for (void **block = blocks; *block; block++) free(*block);
  return NULL;
}

static void *resize(void *block) { return realloc(block, 100000); }

static void *stay_idle(void *unused) { return unused; }

static void *on_thread(void *(*run)(void *), void *argument) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, run, argument) == 0 && pthread_join(thread, &argument) == 0);
  return argument;
}

static void allocates_throughout(void) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, churn, NULL) == 0);
  while (!started) usleep(100);
  flood();
  eight_tasks();
  stop = 1;
  pthread_join(thread, NULL);
}

static void runs_cilk_code(void) {
  on_thread(run_tasks, NULL);
  eight_tasks();
}

static void frees_our_blocks(void) {
  void *blocks[] = {malloc(10), aligned_alloc(64, 10), NULL};
  on_thread(free_all, blocks);
  eight_tasks();
}

static void resizes_our_block(void) {
  char *text = on_thread(resize, strdup("intact"));
  say("%s", text);
  free(text);
  eight_tasks();
}

static void allocates_nothing(void) {
  on_thread(stay_idle, NULL);
  eight_tasks();
}

SCENARIOS(S(allocates_throughout), S(runs_cilk_code), S(frees_our_blocks), S(resizes_our_block),
          S(allocates_nothing))
