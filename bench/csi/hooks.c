/* Calls the hooks of OpenCilk 2.1 as its compiler would, so that their cost can be measured
 * without it. With -DPLAIN the hooks are left out.
 *
 *     hooks fib [n]     spawns that never touch the heap
 *     hooks rows [n]    a parallel loop whose iterations each allocate a row */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef PLAIN
#define HOOK(call) __asm__ volatile("" : : : "memory") /* keeps the calls from being folded */
#else
#define HOOK(call) __csi_##call
void __csi_func_entry(int64_t function, uint64_t properties);
void __csi_func_exit(int64_t exit, int64_t function, uint64_t properties);
void __csi_detach(int64_t detach, unsigned region, uint64_t properties);
void __csi_task(int64_t task, int64_t detach, uint64_t properties);
void __csi_task_exit(int64_t exit, int64_t task, int64_t detach, unsigned region,
                     uint64_t properties);
void __csi_detach_continue(int64_t resume, int64_t detach, unsigned region, uint64_t properties);
void __csi_before_sync(int64_t sync, unsigned region);
void __csi_after_sync(int64_t sync, unsigned region);
#endif

enum { ENTRY_MAY_SPAWN = 1 << 8 | 1, EXIT_MAY_SPAWN = 1, LOOP_BODY = 1, AFTER_LOOP_BODY = 2 };

/* NOLINTNEXTLINE(misc-no-recursion) */
__attribute__((noinline)) static long fib(long n) {
  HOOK(func_entry(0, ENTRY_MAY_SPAWN));
  long result = n;
  if (n >= 2) {
    HOOK(detach(0, 0, 0));
    HOOK(task(0, 0, 0));
    result = fib(n - 1);
    HOOK(task_exit(0, 0, 0, 0, 0));
    HOOK(detach_continue(0, 0, 0, 0));
    result += fib(n - 2);
    HOOK(before_sync(0, 0));
    HOOK(after_sync(0, 0));
  }
  HOOK(func_exit(0, 0, EXIT_MAY_SPAWN));
  return result;
}

__attribute__((noinline)) static long row(long index) {
  HOOK(func_entry(1, 0));
  const long length = 64 + index % 193;
  long *cells = malloc(length * sizeof *cells);
  if (cells == NULL) abort();
  for (long i = 0; i < length; ++i) cells[i] = (index ^ i) % 7;
  __asm__ volatile("" : : "g"(cells) : "memory");
  long sum = 0;
  for (long i = 0; i < length; ++i) sum += cells[i];
  free(cells);
  HOOK(func_exit(1, 1, 0));
  return sum;
}

static long rows(long count) {
  HOOK(func_entry(2, ENTRY_MAY_SPAWN));
  long sum = 0;
  for (long index = 0; index < count; ++index) {
    HOOK(detach(1, 0, LOOP_BODY));
    HOOK(task(1, 1, LOOP_BODY));
    sum += row(index);
    HOOK(task_exit(1, 1, 1, 0, LOOP_BODY));
    HOOK(detach_continue(1, 1, 0, AFTER_LOOP_BODY));
  }
  HOOK(before_sync(1, 0));
  HOOK(after_sync(1, 0));
  HOOK(func_exit(2, 2, EXIT_MAY_SPAWN));
  return sum;
}

int main(int argc, char **argv) {
  const char *shape = argc > 1 ? argv[1] : "";
  const long size = argc > 2 ? strtol(argv[2], NULL, 10) : 0;
  if (strcmp(shape, "fib") == 0) return printf("%ld\n", fib(size > 0 ? size : 36)) < 0;
  if (strcmp(shape, "rows") == 0) return printf("%ld\n", rows(size > 0 ? size : 1000000)) < 0;
  (void)fputs("usage: hooks fib|rows [size]\n", stderr);
  return 2;
}
