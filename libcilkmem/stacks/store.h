/* Memory and hash sets that do without malloc. */
#ifndef CILKMEM_STACKS_STORE_H
#define CILKMEM_STACKS_STORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns zeroed memory that is never freed, or NULL. */
void *stacks_allocate(size_t bytes);

struct stacks_slot {
  uint64_t hash;
  void *item;
};

/* An open-addressed set, at most half full. All zero is empty. */
struct stacks_set {
  struct stacks_slot *slots;
  size_t capacity;
  size_t count;
};

bool stacks_set_add(struct stacks_set *set, uint64_t hash, void *item);

static inline size_t stacks_set_home(const struct stacks_set *set, uint64_t hash) {
  return (size_t)(hash * 0x9e3779b97f4a7c15U >> 32) & (set->capacity - 1);
}

static inline void *stacks_set_find(const struct stacks_set *set, uint64_t hash,
                                    bool (*matches)(const void *item, const void *key),
                                    const void *key) {
  if (!set->count) return NULL;
  for (size_t i = stacks_set_home(set, hash); set->slots[i].item; i = (i + 1) & (set->capacity - 1))
    if (set->slots[i].hash == hash && matches(set->slots[i].item, key)) return set->slots[i].item;
  return NULL;
}

#endif
