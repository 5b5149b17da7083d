/* An allocator inside the executable, which hides ours. */
#include <string.h>

static _Alignas(16) char memory[1 << 24];
static _Atomic size_t used;

void *malloc(size_t bytes) {
  size_t span = 16 + (bytes + 15) / 16 * 16;
  char *start = memory + (used += span) - span;
  *(size_t *)start = bytes;
  return start + 16;
}

void free(void *block) { (void)block; }
void *calloc(size_t count, size_t size) { return malloc(count * size); }

void *realloc(void *block, size_t bytes) {
  size_t old_bytes = block ? ((size_t *)block)[-2] : 0;
  void *moved = malloc(bytes);
  return old_bytes ? memcpy(moved, block, old_bytes < bytes ? old_bytes : bytes) : moved;
}
