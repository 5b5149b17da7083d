/* Memory of our own, and questions about pages. These go straight to the kernel, keep errno, and
 * are safe inside malloc. */
#ifndef CILKMEM_PAGES_H
#define CILKMEM_PAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Both return zeroed memory, or null. Forked children share that of the second. */
void *pages_map(size_t bytes);
void *pages_map_shared(size_t bytes);

void pages_unmap(void *pages, size_t bytes);

/* Doubles an array, which may move, or makes a first one. Returns null if there is no room. */
void *pages_grow(void *array, size_t *capacity, size_t item_bytes);

size_t page_size(void);

/* These go down from `end`, and stop early at a hole, as below a stack. */
size_t pages_resident_bytes(uintptr_t begin, uintptr_t end);
uintptr_t pages_lowest_resident(uintptr_t begin, uintptr_t end);
uintptr_t pages_lowest_mapped(uintptr_t begin, uintptr_t end);

bool page_is_readable(uintptr_t address);

/* Gives back the whole pages in a range. They read as zeros again, or as their file does. */
void pages_release(uintptr_t begin, uintptr_t end);

#endif
