/* Memory straight from the kernel. A unit is whole pages on every processor. */
#include "scenario.h"

#include <alloca.h>
#include <cilkmem.h>
#include <fcntl.h>
#include <sys/mman.h>

enum { UNIT = 1 << 16, RW = PROT_READ | PROT_WRITE, PRIVATE = MAP_PRIVATE | MAP_ANONYMOUS, MIB = 1 << 20 };

static char *map(size_t units) { return mmap(NULL, units * UNIT, RW, PRIVATE, -1, 0); }

static void in_each_task(void) {
  cilk_for (int i = 0; i < 8; i++) munmap(map(3), 3 * UNIT); /* the line to blame */
}

static void unmaps_the_middle(void) {
  char *first = map(10);
  munmap(first + 2 * UNIT, 5 * UNIT);
  map(6); /* 5 + 6 */
}

static void unmaps_across_a_hole(void) {
  char *first = map(10);
  munmap(first + 2 * UNIT, UNIT);
  munmap(first, 9 * UNIT);
  map(12); /* 1 + 12 */
}

static void maps_over(void) { mmap(map(10) + UNIT, 4 * UNIT, RW, PRIVATE | MAP_FIXED, -1, 0); }

static void remaps(void) { mremap(mremap(map(4), 4 * UNIT, 9 * UNIT, MREMAP_MAYMOVE), 9 * UNIT, UNIT, 0), map(7); }

static void opens_and_closes(void) {
  char *reserved = mmap(NULL, 1L << 36, PROT_NONE, PRIVATE | MAP_NORESERVE, -1, 0);
  mprotect(reserved, 4 * UNIT, RW);
  mprotect(reserved + 2 * UNIT, 4 * UNIT, RW); /* 6 */
  mprotect(reserved, 5 * UNIT, PROT_NONE);     /* 1 */
  mprotect(reserved, 6 * UNIT, PROT_READ);     /* still 1 */
  map(6);
}

static void moves_the_break(void) { sbrk(5 * UNIT), sbrk(-3 * UNIT), brk((char *)sbrk(0) + 4 * UNIT); }

static void maps_zero_device(void) { mmap(NULL, 2 * UNIT, RW, MAP_PRIVATE, open("/dev/zero", O_RDWR), 0); }

static void maps_shared(void) { mmap(NULL, 2 * UNIT, RW, MAP_SHARED | MAP_ANONYMOUS, -1, 0); }

static void reads_a_file(void) { mmap(NULL, 2 * UNIT, PROT_READ, MAP_PRIVATE, open(arguments[0], O_RDONLY), 0); }

static void writes_a_file(void) {
  int file = open(arguments[0], O_RDONLY);
  cilk_for (int i = 0; i < 20; i++) munmap(mmap(NULL, UNIT, RW, MAP_PRIVATE, file, 0), UNIT);
}

static void many(void) {
  static char *made[3000];
  for (int i = 0; i < 3000; i++) made[i] = map(1);
  for (int i = 0; i < 3000; i++) munmap(made[i * 7 % 3000], UNIT);
  map(3001);
}

/* With source maps, its first block comes almost 32,768 records after the mapping. */
static void backs_a_pool_late(void) {
  char *pool = map(100);
  cilk_for (int i = 0; i < 8100; i++) free(keep(malloc(0)));
  cilkmem_pool_alloc(pool, UNIT), cilkmem_pool_free(pool);
}

static void backs_a_pool(void) {
  char *pool = map(100);
  map(1);
  cilk_for (int i = 0; i < 8; i++) cilkmem_pool_alloc(pool + i * UNIT, UNIT), cilkmem_pool_free(pool + i * UNIT);
  munmap(pool, 100 * UNIT);
}

static void touch_mapping(size_t touched) {
  munmap(memset(map(64 * MIB / UNIT), 1, touched), 64 * MIB);
}

static void touches_little(void) {
  cilk_for (int i = 0; i < 20; i++) touch_mapping(i == 5 ? 8 * MIB : 1);
}

static void discards_before_unmapping(void) {
  cilk_for (int i = 0; i < 8; i++) {
    char *pages = memset(map(8 * MIB / UNIT), 1, 8 * MIB);
    madvise(pages, 8 * MIB, MADV_DONTNEED);
    munmap(pages, 8 * MIB);
  }
}

static __attribute__((noinline)) void use_stack(size_t bytes) { keep(memset(alloca(bytes), 1, bytes)); }

static void deep_tasks(void) {
  cilk_for (int i = 0; i < 100; i++) use_stack(i == 77 ? 2 * MIB : 16);
}

static __attribute__((noinline)) void shallow_tasks(void) {
  cilk_for (int i = 0; i < 100; i++) use_stack(16);
}

static void deep_serial_code(void) {
  use_stack(4 * MIB);
  shallow_tasks();
  use_stack(5 * MIB);
}

static void large_caller(void) {
  char table[4 * MIB];
  keep(memset(table, 1, sizeof table));
  shallow_tasks();
  CHECK(*(volatile char *)keep(table) == 1);
}

static void tiny_blocks(void) {
  cilk_for (int i = 0; i < 8; i++) {
    void **list = NULL;
    for (int count = 0; count < 250000; count++) {
      void **node = malloc(sizeof *node);
      *node = list;
      list = node;
    }
    for (void **next; list; list = next) next = *list, free(list);
  }
}

static char large_array[1000 * MIB];

static void static_data(void) { keep(memset(large_array, 1, 16 * MIB)), shallow_tasks(); }

SCENARIOS(S(in_each_task), S(unmaps_the_middle), S(unmaps_across_a_hole), S(maps_over), S(remaps),
          S(opens_and_closes), S(moves_the_break), S(maps_zero_device), S(maps_shared),
          S(reads_a_file), S(writes_a_file), S(many), S(backs_a_pool), S(backs_a_pool_late), S(touches_little),
          S(discards_before_unmapping), S(deep_tasks), S(deep_serial_code), S(large_caller),
          S(tiny_blocks), S(static_data))
