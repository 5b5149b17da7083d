/* Memory that each worker may need for itself, and results that only look like it. */
#include "scenario.h"

#include <cilk/cilk_api.h>
#include <pthread.h>
#include <sys/mman.h>

enum { MB = 1000000, ROWS = 1000 };

static void *rows[ROWS];
static void *spare;

static void *borrow(size_t bytes) {
  void *block = spare ? spare : malloc(bytes);
  spare = NULL;
  return keep(block);
}

static void use_pool(void) { spare = borrow(MB); }

static void free_list(void) {
  cilk_for (int i = 0; i < ROWS; i++) use_pool();
}

static void pool_first_used_late(void) {
  cilk_for (int i = 0; i < 100000; i++)
    if (i > 50000) use_pool();
}

static void pool_beside_scratch(void) {
  cilk_for (int i = 0; i < ROWS; i++) use_pool(), touch(100);
}

static void pool_beside_results(void) {
  cilk_for (int i = 0; i < ROWS; i++) use_pool(), rows[i] = malloc(1 + i % 100);
}

static void pool_like_results(void) {
  cilk_for (int i = 0; i < 100; i++) use_pool(), rows[i] = malloc(MB);
}

static void divide(int depth) {
  if (depth == 0) return use_pool();
  cilk_spawn divide(depth - 1);
  divide(depth - 1);
}

static void pool_at_leaves(void) { divide(10); }

static void pool_in_inner_loop(void) {
  cilk_for (int i = 0; i < 30; i++)
    cilk_for (int j = 0; j < 300; j++) use_pool();
}

static void pool_around_inner_loop(void) {
  cilk_for (int i = 0; i < 30; i++) {
    use_pool();
    cilk_for (int j = 0; j < 1000; j++) keep(&j);
  }
}

/* The last block on the heap has one word, which points to the buffer. */
static void pool_behind_a_pointer(void) {
  cilk_for (int i = 0; i < ROWS; i++)
    if (!spare) *(void **)(spare = malloc(sizeof spare)) = malloc(MB), keep(spare);
}

static void pool_of_many_sizes(void) {
  cilk_for (int i = 0; i < 10000; i++)
    if (!rows[i % 50]) rows[i % 50] = keep(malloc(MB / 50 + i % 50));
}

static void pool_in_each_round(void) {
  for (int round = 0; round < 20; round++) {
    free_list();
    free(borrow(0));
  }
}

static void slot_grows(void) {
  cilk_for (int i = 1; i <= ROWS; i++) {
    void **slot = &rows[__cilkrts_get_worker_number()];
    *slot = realloc(*slot, i * (MB / ROWS));
  }
}

static void fill_slot(void) {
  void **slot = &rows[__cilkrts_get_worker_number()];
  if (!*slot) *slot = malloc(MB);
}

static void slot_in_one_spawn(void) {
  cilk_spawn fill_slot();
  fill_slot();
}

static void slot_warmed_up(void) {
  fill_slot();
  cilk_for (int i = 0; i < ROWS; i++) fill_slot();
}

/* Each worker has a table of a thousand entries, which its tasks fill between them. */
static void slot_is_a_table(void) {
  static void *tables[8][ROWS];
  cilk_for (int i = 0; i < 20 * ROWS; i++) {
    void **entry = &tables[__cilkrts_get_worker_number()][i % ROWS];
    if (!*entry) *entry = keep(malloc(MB / ROWS));
  }
}

static void rows_that_ask_for_worker(void) {
  for (int i = 0; i < ROWS; i++) keep(malloc(1000 + __cilkrts_get_worker_number()));
  cilk_for (int i = 0; i < ROWS; i++) rows[i] = malloc(1000 + __cilkrts_get_worker_number());
}

static void one_empty_row(void) {
  cilk_for (int i = 0; i < 16; i++) {
    if (i != 5) rows[i] = malloc(MB);
    cilk_for (int j = 0; j < 20; j++) keep(&j);
  }
}

/* As in a sparse factorization: many entries at first, and a few more in each later step. */
static void fill_in(void) {
  for (int step = 0; step < 200; step++)
    cilk_for (int i = 0; i < ROWS; i++)
      if (step == 100 || i % (40 + step) == 0) keep(malloc(100 + i % 3));
}

static void slots_made_beforehand(void) {
  for (unsigned worker = 0; worker < __cilkrts_get_nworkers(); worker++) rows[worker] = malloc(MB);
  cilk_for (int i = 0; i < ROWS; i++) fill_slot();
}

static void every_row(void) {
  cilk_for (int i = 0; i < ROWS; i++) rows[i] = malloc(10000);
}

static void every_tenth_row(void) {
  cilk_for (int i = 0; i < ROWS; i++)
    if (i % 10 == 0) rows[i] = malloc(10000);
}

static void rows_of_falling_size(void) {
  cilk_for (int i = 0; i < ROWS; i++) rows[i] = malloc(MB / (i + 1));
}

static void *merge(size_t bytes) {
  if (bytes <= 1000) return malloc(bytes);
  void *left = cilk_spawn merge(bytes / 2);
  void *right = merge(bytes / 2);
  cilk_sync;
  void *both = malloc(bytes);
  free(left), free(right);
  return both;
}

static void merged_halves(void) { free(merge(MB)); }

static void *build_then_fill(void) {
  char *table = malloc(MB);
  cilk_for (int i = 0; i < ROWS; i++) keep(table + i);
  return table;
}

static void two_tables(void) {
  rows[0] = cilk_spawn build_then_fill();
  rows[1] = build_then_fill();
}

static void first_print_in_task(void) {
  cilk_for (int i = 0; i < ROWS; i++) printf("%s", i ? "" : "hello");
}

static __thread struct node {
  struct node *next;
  char *bytes;
} *own;

static void fill_own(int value) {
  if (!own) own = calloc(1, sizeof *own), own->bytes = malloc(MB);
  own->bytes[0] = (char)value;
  keep(own);
}

static void thread_local_chain(void) {
  cilk_for (int i = 0; i < ROWS; i++) fill_own(i);
  free(own->bytes), free(own), own = NULL;
}

static void thread_local_warmed_up(void) {
  fill_own(-1);
  cilk_for (int i = 0; i < 100; i++) fill_own(i);
}

static void thread_local_of_serial_code(void) {
  fill_own(-1);
  eight_tasks();
}

static void thread_local_points_to_shared(void) {
  struct node *shared = calloc(1, MB);
  cilk_for (int i = 0; i < ROWS; i++) own = shared, rows[i] = malloc(10);
}

static void thread_local_above_guard_page(void) {
  size_t page = (size_t)getpagesize();
  char *stack = aligned_alloc(page, 2 * page);
  CHECK(mprotect(stack, page, PROT_NONE) == 0);
  own = (struct node *)(stack + page);
  keep(&own);
  eight_tasks();
}

static void pthread_key(void) {
  pthread_key_t key;
  pthread_key_create(&key, free);
  cilk_for (int i = 0; i < ROWS; i++)
    if (!pthread_getspecific(key)) pthread_setspecific(key, malloc(MB));
}

static void thread_local_and_pool(void) {
  cilk_for (int i = 0; i < ROWS; i++) fill_own(i), use_pool();
}

static void make_table(void *view) { *(char **)view = calloc(1, MB), say("a view was made"); }
static void make_list(void *view) { *(struct node **)view = NULL; }
static void crash(void *view) { *(volatile int *)keep(NULL) = !view; }
static void drop(void *left, void *right) { keep(left), keep(right); }

static void views_larger_than_leftmost(void) {
  static char first[MB];
  char *cilk_reducer(make_table, drop) table = first;
  cilk_for (int i = 0; i < 1024; i++) table[i]++;
}

static void hold_and_spawn_views(void) {
  char *held = keep(malloc(10 * MB));
  cilk_spawn views_larger_than_leftmost();
  cilk_sync;
  free(held);
}

/* The inner task has not touched the heap when its reducer is weighed, and its parent has. */
static void views_in_heapless_task(void) {
  cilk_spawn hold_and_spawn_views();
  cilk_sync;
}

static void views_whose_identity_crashes(void) {
  char *cilk_reducer(crash, drop) table = malloc(MB);
  cilk_for (int i = 0; i < 1024; i++) keep(table);
}

static void views_filled_on_first_use(void) {
  char *cilk_reducer(make_list, drop) table = NULL;
  cilk_for (int i = 0; i < 1024; i++)
    if (!table) table = malloc(MB);
}

static void views_of_a_list(void) {
  struct node *cilk_reducer(make_list, drop) list = NULL;
  cilk_for (int i = 0; i < 1024; i++) {
    struct node *added = malloc(10000);
    added->next = list;
    list = added;
  }
}

static void reducer_without_tasks(void) {
  {
    char *cilk_reducer(make_table, drop) table = NULL;
    keep(table);
  }
  eight_tasks();
}

SCENARIOS(S(free_list), S(pool_first_used_late), S(pool_beside_scratch), S(pool_beside_results),
          S(pool_like_results), S(pool_at_leaves), S(pool_in_inner_loop), S(pool_in_each_round),
          S(slot_grows), S(slot_in_one_spawn), S(slots_made_beforehand), S(every_row),
          S(every_tenth_row), S(rows_of_falling_size), S(merged_halves), S(two_tables),
          S(first_print_in_task), S(thread_local_chain), S(thread_local_warmed_up),
          S(thread_local_of_serial_code), S(thread_local_points_to_shared), S(pthread_key),
          S(thread_local_and_pool), S(views_larger_than_leftmost), S(views_whose_identity_crashes),
          S(views_filled_on_first_use), S(views_of_a_list), S(reducer_without_tasks),
          S(pool_around_inner_loop), S(pool_behind_a_pointer), S(slot_warmed_up), S(slot_is_a_table),
          S(pool_of_many_sizes), S(views_in_heapless_task),
          S(rows_that_ask_for_worker), S(one_empty_row), S(fill_in), S(thread_local_above_guard_page))
