#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "libcilkmem/stacks/store.h"

#include <sys/mman.h>

enum { CHUNK_BYTES = 256 << 10, ALIGNMENT = 16, FIRST_CAPACITY = 256 };

static void *map(size_t bytes) {
  void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return pages == MAP_FAILED ? NULL : pages;
}

void *stacks_allocate(size_t bytes) {
  static char *unused;
  static size_t room;
  bytes = (bytes + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
  if (bytes > CHUNK_BYTES) return map(bytes);
  if (bytes > room) {
    char *chunk = map(CHUNK_BYTES);
    if (!chunk) return NULL;
    unused = chunk;
    room = CHUNK_BYTES;
  }
  room -= bytes;
  unused += bytes;
  return unused - bytes;
}

static void place(struct stacks_set *set, struct stacks_slot slot) {
  size_t i = stacks_set_home(set, slot.hash);
  while (set->slots[i].item) i = (i + 1) & (set->capacity - 1);
  set->slots[i] = slot;
  set->count++;
}

static bool grow(struct stacks_set *set) {
  struct stacks_set larger = {.capacity = set->capacity ? 2 * set->capacity : FIRST_CAPACITY};
  larger.slots = map(larger.capacity * sizeof *larger.slots);
  if (!larger.slots) return false;
  for (size_t i = 0; i < set->capacity; i++)
    if (set->slots[i].item) place(&larger, set->slots[i]);
  if (set->slots) munmap(set->slots, set->capacity * sizeof *set->slots);
  *set = larger;
  return true;
}

bool stacks_set_add(struct stacks_set *set, uint64_t hash, void *item) {
  if (2 * set->count >= set->capacity && !grow(set)) return false;
  place(set, (struct stacks_slot){hash, item});
  return true;
}
