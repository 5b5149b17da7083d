/* Runs a program's main on a team of threads and prints the most bytes that it held at once.
 * Link with --wrap for main, malloc, calloc and free. */
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int __real_main(int count, char **words);
void *__real_malloc(size_t bytes);
void __real_free(void *block);

static atomic_long live, peak;

void *__wrap_malloc(size_t bytes) {
  long *header = __real_malloc(2 * sizeof *header + bytes);
  long now = live += *header = bytes;
  for (long seen = peak; now > seen && !atomic_compare_exchange_weak(&peak, &seen, now);) continue;
  usleep(100); /* lets more threads than cores overlap */
  return header + 2;
}

void *__wrap_calloc(size_t count, size_t size) { return memset(__wrap_malloc(count * size), 0, count * size); }

void __wrap_free(void *block) {
  long *header = (long *)block - 2;
  live -= *header;
  __real_free(header);
}

int __wrap_main(int count, char **words) {
  int status = 0;
#pragma omp parallel
#pragma omp single
  status = __real_main(count, words);
  fprintf(stderr, "%ld", peak);
  return status;
}
