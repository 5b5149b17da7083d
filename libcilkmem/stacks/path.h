/* Gathers the frames of one capture, innermost first, and collapses recursion as it goes.
 *
 * Each function is kept at no more than two call sites, its innermost ones. One would lose the
 * user's line where that is inlined into a recursive library template; all of them would let a
 * function with k recursive calls appear in k! orders. */
#ifndef CILKMEM_STACKS_PATH_H
#define CILKMEM_STACKS_PATH_H

#include "libcilkmem/stacks/locations.h"

enum {
  STACKS_MAX_DEPTH = 128,
  /* A walk ends after 256 dropped frames of the program. Those of system libraries count for
   * little, because the user's frame still lies beyond them. */
  STACKS_PATIENCE = 1 << 16,
  STACKS_PROGRAM_FRAME_COST = 1 << 8,
};

struct stacks_path {
  const struct cilkmem_frame **frames; /* room for STACKS_MAX_DEPTH */
  uint64_t capture;                    /* differs from that of every earlier path */
  uint64_t hash;
  uint32_t depth;
  int32_t patience;
};

static inline void stacks_path_append(struct stacks_path *path, const struct cilkmem_frame *frame) {
  path->frames[path->depth++] = frame;
  path->hash = (path->hash << 13 | path->hash >> 51) + (uintptr_t)frame;
}

/* Returns whether to walk on. */
static inline __attribute__((always_inline)) bool
stacks_path_add(struct stacks_path *path, const struct stacks_location *location) {
  if (location->module->is_own) return --path->patience > 0;
  struct stacks_visits *function = location->function;
  if (function->capture != path->capture) {
    *function = (struct stacks_visits){.capture = path->capture, .first = location};
  } else if (function->kept_second || function->first == location) {
    path->patience -= location->module->is_system ? 1 : STACKS_PROGRAM_FRAME_COST;
    return path->patience > 0;
  } else {
    function->kept_second = true;
  }
  stacks_path_append(path, &location->frame);
  return path->depth < STACKS_MAX_DEPTH;
}

/* Returns the path's site, adding it to the table if it is new; 0 if there is no room. */
uint32_t stacks_site_of(struct stacks_path path);

#endif
