/* cilkmem's public interface: fork-join events, and memory that malloc does not see.
 * Everything here compiles to nothing unless __CILKMEM__ is defined, as cilkmem-cc and
 * `pkg-config --cflags cilkmem` do. */
#ifndef CILKMEM_H
#define CILKMEM_H

#include <stddef.h>

#ifdef __CILKMEM__

#include "cilkmem/events.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Counts a block taken from mmap or from a pool, as if malloc had returned it here. */
void cilkmem_pool_alloc(const void *block, size_t bytes);

/* Stops counting a block given to cilkmem_pool_alloc. */
void cilkmem_pool_free(const void *block);

#ifdef __cplusplus
}
#endif

#else

typedef struct cilkmem_scope {
  unsigned level;
} cilkmem_scope;

#define CILKMEM_SCOPE_INIT                                                                         \
  { 0 }
#define cilkmem_task_begin() ((void)0)
#define cilkmem_spawn_end(scope) ((void)sizeof(scope))
#define cilkmem_iteration_end(loop) ((void)sizeof(loop))
#define cilkmem_sync(scope) ((void)sizeof(scope))
#define cilkmem_pool_alloc(block, bytes) (0 ? ((void)(block), (void)(bytes)) : (void)0)
#define cilkmem_pool_free(block) (0 ? (void)(block) : (void)0)

#endif

#endif
