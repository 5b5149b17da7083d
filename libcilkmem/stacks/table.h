/* The call stacks seen so far. The analyzed thread appends while the analyzer's thread reads;
 * nothing is changed, moved or freed once it is counted. */
#ifndef CILKMEM_STACKS_TABLE_H
#define CILKMEM_STACKS_TABLE_H

#include <stdint.h>

enum { CILKMEM_MAX_BUILD_ID = 32 };

/* An executable or shared library, which may since have been unloaded. */
struct cilkmem_module {
  const char *path; /* absolute, if /proc is mounted */
  uint8_t build_id[CILKMEM_MAX_BUILD_ID];
  uint8_t build_id_size;
  uint8_t is_program;
};

struct cilkmem_frame {
  const struct cilkmem_module *module;
  uint64_t address; /* link-time, inside the call instruction */
};

struct cilkmem_stack {
  const struct cilkmem_stack *next;          /* valid once the next stack is counted */
  const struct cilkmem_frame *const *frames; /* innermost first; equal frames share an address */
  uint32_t depth;
};

struct cilkmem_stack_table {
  const struct cilkmem_stack *first; /* site 1 */
  uint32_t count;                    /* stored with release order; load it with acquire order */
};

#endif
