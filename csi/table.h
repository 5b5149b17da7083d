/* Growable thread-local tables that stay off the heap under analysis. */
#ifndef CILKMEM_CSI_TABLE_H
#define CILKMEM_CSI_TABLE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct csi_mapping {
  void *base;
  size_t bytes;
  void (*forget)(void);
  struct csi_mapping *next; /* of the same thread */
} csi_mapping;

/* Doubles a mapping, which may move, or fails the run and returns false. When the thread ends the
 * mapping goes, and forget is called. */
bool csi_grow(csi_mapping *mapping, void (*forget)(void));

#endif
