/* A fork-join library's use of cilkmem.h, with no Cilk keywords. */
#include <cilkmem.h>
#include <string.h>

static char pool[64][1000];

static void borrow(int slot) {
  cilkmem_pool_alloc(pool[slot], sizeof pool[slot]);
  cilkmem_pool_free(pool[slot]);
}

static void tree(int depth, int slot) {
  if (depth == 0) return borrow(slot % 64);
  cilkmem_scope scope = CILKMEM_SCOPE_INIT;
  cilkmem_task_begin();
  tree(depth - 1, 2 * slot);
  cilkmem_spawn_end(&scope);
  tree(depth - 1, 2 * slot + 1);
  cilkmem_sync(&scope);
}

static void loop(int count) {
  cilkmem_scope iterations = CILKMEM_SCOPE_INIT;
  for (int i = 0; i < count; i++) {
    cilkmem_task_begin();
    borrow(i);
    cilkmem_iteration_end(&iterations);
  }
  cilkmem_sync(&iterations);
}

static void chain(int depth) {
  cilkmem_scope scope = CILKMEM_SCOPE_INIT;
  cilkmem_task_begin();
  if (depth > 0) chain(depth - 1);
  cilkmem_spawn_end(&scope);
  borrow(0);
  cilkmem_sync(&scope);
}

static void many_blocks(void) {
  for (int i = 0; i < 64000; i++) cilkmem_pool_alloc(&pool[0][0] + i, 1);
  for (int i = 0; i < 64000; i++) cilkmem_pool_free(&pool[0][0] + i * 7919 % 64000);
}

int main(int count, char **words) {
  cilkmem_scope scope = CILKMEM_SCOPE_INIT;
  const char *scenario = words[count - 1];
  if (!strcmp(scenario, "tree")) tree(3, 0);
  if (!strcmp(scenario, "loop")) loop(8);
  if (!strcmp(scenario, "everything")) tree(17, 0), loop(64), chain(10000), many_blocks();
  if (!strcmp(scenario, "unknown_block")) cilkmem_pool_free(pool);
  if (!strcmp(scenario, "absurd_size")) cilkmem_pool_alloc(pool, (size_t)-1);
  if (!strcmp(scenario, "unmatched_end")) cilkmem_spawn_end(&scope);
  return 0;
}
