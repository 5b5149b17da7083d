#include "scenario.h"

#include <malloc.h>
#include <pthread.h>
#include <stdint.h>

/* Larger than any block below, so the serial peak equals it only if the balance is back at zero. */
enum { FINAL_BLOCK = 10000000 };

static size_t hidden(size_t value) { return (size_t)keep((void *)value); }

static void nothing(void) { CHECK(errno == 0); }

/* The entry point named by the second argument, asked for 4096 bytes. */
static void *allocate_by_name(void) {
  const char *name = arguments[2];
  void *block = NULL;
  if (!strcmp(name, "malloc")) block = malloc(4096);
  if (!strcmp(name, "calloc")) block = calloc(64, 64);
  if (!strcmp(name, "realloc")) block = realloc(keep(NULL), 4096);
  if (!strcmp(name, "reallocarray")) block = reallocarray(keep(NULL), 64, 64);
  if (!strcmp(name, "aligned_alloc")) block = aligned_alloc(64, 4096);
  if (!strcmp(name, "posix_memalign")) CHECK(posix_memalign(&block, 64, 4096) == 0);
  if (!strcmp(name, "memalign")) block = memalign(64, 4096);
  if (!strcmp(name, "valloc")) block = valloc(4096);
  if (!strcmp(name, "pvalloc")) block = pvalloc(4000);
  CHECK(block != NULL);
  return memset(keep(block), 7, 4096);
}

static void *first_block;

/* Runs before the C library's own constructors. */
static void before_everything(int count, char **words, char **environment) {
  (void)environment;
  arguments = words;
  if (count > 2 && !strcmp(words[1], "first_in_process")) first_block = allocate_by_name();
}
__attribute__((used, section(".preinit_array"))) static __typeof__(&before_everything) hook = before_everything;

static void first_in_process(void) {
  char *block = realloc(first_block, 100);
  CHECK(block[99] == 7);
  free(block);
}

static void *allocate_on_thread(void *unused) { return (void)unused, allocate_by_name(); }

static void first_in_thread(void) {
  pthread_t thread;
  void *block = NULL;
  CHECK(pthread_create(&thread, NULL, allocate_on_thread, NULL) == 0);
  CHECK(pthread_join(thread, &block) == 0);
  block = realloc(block, 8000);
  CHECK(((char *)block)[4095] == 7);
  free(block);
}

static void fill_resize_free(char *block, size_t bytes, size_t alignment) {
  CHECK(block != NULL && (uintptr_t)block % alignment == 0);
  size_t usable = malloc_usable_size(block);
  CHECK(usable >= bytes);
  memset(keep(block), 0xc1, usable);
  block = realloc(block, usable + 100);
  CHECK(block != NULL);
  for (size_t i = 0; i < usable; i++) CHECK(block[i] == (char)0xc1);
  free(block);
}

static void every_size(void) {
  CHECK(malloc_usable_size(NULL) == 0);
  free(keep(NULL));
  for (size_t bytes = 0; bytes <= 4096; bytes++) {
    fill_resize_free(malloc(bytes), bytes, 16);
    char *zeroes = keep(calloc(bytes, 1));
    for (size_t i = 0; i < bytes; i++) CHECK(zeroes[i] == 0);
    fill_resize_free(zeroes, bytes, 16);
    fill_resize_free(memalign(32, bytes), bytes, 32);
    fill_resize_free(valloc(bytes), bytes, 4096);
    fill_resize_free(pvalloc(bytes), bytes ? 4096 : 0, 4096);
  }
  touch(FINAL_BLOCK);
}

/* Keeps 18 alignments of three blocks of 100 bytes. */
static void every_alignment(void) {
  for (size_t alignment = 16; alignment <= 2 << 20; alignment *= 2) {
    void *blocks[3] = {aligned_alloc(alignment, 100), memalign(alignment, 100)};
    CHECK(posix_memalign(&blocks[2], alignment, 100) == 0);
    for (int i = 0; i < 3; i++) CHECK((uintptr_t)keep(blocks[i]) % alignment == 0 && blocks[i]);
  }
}

static void aligned_blocks_return(void) {
  for (size_t alignment = 16; alignment <= 2 << 20; alignment *= 2) {
    fill_resize_free(aligned_alloc(alignment, 100), 100, alignment);
    free(keep(memalign(alignment, 100)));
  }
  touch(FINAL_BLOCK);
}

static void resizing(void) {
  char *block = keep(malloc(1000));
  block = keep(realloc(block, 300000));
  block = keep(realloc(block, 10));
  block = keep(reallocarray(block, 100, 20));
  CHECK(realloc(block, hidden(0)) == NULL);
  touch(299999);
}

#define SHOW(call) (errno = 0, result = keep(call), say("%s: %d, errno %d", #call, !!result, errno), result)

static void failures(void) {
  void *result;
  char *block = strcpy(keep(malloc(1000)), "intact");
  const size_t huge[] = {SIZE_MAX, SIZE_MAX - 15, SIZE_MAX / 2, SIZE_MAX / 2 + 1, 1ull << 48, (1ull << 47) - 1};
  for (int i = 0; i < 6; i++) {
    size_t bytes = hidden(huge[i]);
    SHOW(malloc(bytes));
    SHOW(calloc(bytes, 1));
    SHOW(calloc(bytes, bytes));
    SHOW(realloc(block, bytes));
    SHOW(reallocarray(block, bytes, 4));
    SHOW(memalign(64, bytes));
    SHOW(memalign(bytes, 64));
    SHOW(aligned_alloc(64, bytes));
    SHOW(valloc(bytes));
    SHOW(pvalloc(bytes));
    say("posix_memalign: %d", posix_memalign(&result, 64, bytes));
  }
  const size_t odd_alignments[] = {0, 1, 3, 4, 24, 100};
  for (int i = 0; i < 6; i++) {
    size_t alignment = hidden(odd_alignments[i]);
    free(SHOW(memalign(alignment, 10)));
    free(SHOW(aligned_alloc(alignment, 10)));
    result = block;
    int error = posix_memalign(&result, alignment, 10);
    say("posix_memalign: %d, %d", error, result == block);
  }
  say("%s", block);
  errno = EDOM;
  free(block);
  flood();
  CHECK(errno == EDOM);
  touch(FINAL_BLOCK);
}

static void library_calls(void) {
  char *copy = NULL, *text = NULL;
  copy = cilk_spawn strdup(keep("123456789"));
  CHECK(asprintf(&text, "%0999d", 1) == 999);
  cilk_sync;
  keep(copy);
  keep(malloc(FINAL_BLOCK));
}

static void usable_bytes(void) {
  size_t total = 0;
  for (size_t bytes = 1; bytes < 1000000; bytes *= 3) total += malloc_usable_size(keep(malloc(bytes)));
  say("%zu", total);
}

static void many_live_blocks(void) {
  enum { COUNT = 100000 };
  static void *blocks[COUNT];
  for (int i = 0; i < COUNT; i++) blocks[i] = keep(malloc(24));
  for (long i = 0; i < COUNT; i++) free(blocks[i * 7919 % COUNT]);
  touch(FINAL_BLOCK);
}

SCENARIOS(S(nothing), S(first_in_process), S(first_in_thread), S(every_size), S(every_alignment),
          S(aligned_blocks_return), S(resizing), S(failures), S(library_calls), S(usable_bytes),
          S(many_live_blocks), S(eight_tasks))
