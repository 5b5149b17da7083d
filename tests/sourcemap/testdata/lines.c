/* Allocation in C: directly, through libc, in inlined and cold code, and from a pool. */
#define _GNU_SOURCE
#include <cilk/cilk.h>
#include <cilkmem.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define OUTLINE static __attribute__((noinline))

void *volatile sink;
static const char *volatile word = "thirty-nine letters, and the terminator";

INLINE void *inner(size_t bytes) { return sink = malloc(bytes); /* inner: 3000 per task */ }
INLINE void *outer(size_t bytes) { return inner(2 * bytes); }

OUTLINE __attribute__((cold)) void *rare(void) { return sink = malloc(500); /* rare: 500 per task */ }

OUTLINE void release(void *block) { free(block); }

OUTLINE void task(int unlikely) {
  static char pool[4][700];
  static int used;
  char *pooled = pool[used++], *printed, *line = NULL;
  cilkmem_pool_alloc(pooled, sizeof *pool); /* task: 700 per task */
  char *copy = sink = strdup(word); /* task: 40 per task */
  if (asprintf(&printed, "%s%s", word, word) < 0) abort(); /* task: 79 per task */
  size_t room = 1;
  line = malloc(room);
  if (getline(&line, &room, stdin) != 200 || room != 201) abort(); /* task: 201 per task */
  void *cold = NULL, *in_cold_part = NULL;
  if (__builtin_expect(unlikely, 0)) {
    cold = rare();
    in_cold_part = sink = calloc(6, 100); /* task: 600 per task */
  }
  release(outer(1500));
  release(in_cold_part);
  release(cold);
  release(line);
  release(printed);
  release(copy);
  cilkmem_pool_free(pooled);
}

int main(int argc, char **argv) {
  (void)argv;
  release(sink = malloc(64)); /* gone by the time of any worst case */
  void *grown = sink = malloc(10);
  grown = sink = realloc(grown, 9000); /* main: 9000 */
  ungetc(getchar(), stdin);
  puts("stdio keeps a buffer for each stream");
  cilk_spawn task(argc);
  cilk_for (int i = 0; i < 3; i++) task(argc);
  cilk_sync;
  release(grown);
}
