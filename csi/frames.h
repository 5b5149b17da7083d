/* A thread's stack of spawning functions and tasks, and the sync regions that are open in them. */
#ifndef CILKMEM_CSI_FRAMES_H
#define CILKMEM_CSI_FRAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cilkmem/events.h"

#define UNLIKELY(condition) __builtin_expect((condition) != 0, 0)

/* Tells a frame's sync regions apart. */
typedef uintptr_t region_key;

/* All that can be unusual about a frame, in one word so that a hook needs one test. */
typedef uint64_t frame_state;
enum {
  NOT_BEGUN = 1,   /* a task, between its detach and its own hook */
  CHILD_ENDED = 2, /* between a child's exit and the continuation */
  HAS_REGIONS = 4, /* only those in which a child has touched the heap are kept */
  HAS_ORPHANS = 8, /* see regions.c */
  PLAIN_CALL = 16  /* the rest counts open calls of functions that never spawn */
};

typedef struct frame {
  /* A function's id, or the complement of the region that a task was spawned into. */
  int64_t identity;
  frame_state outer_state;
} frame;

/* The identity of the bottom frame, which stands for the code outside every spawning function. */
#define NO_FUNCTION INT64_MAX

typedef struct frame_stack {
  frame *top;
  frame_state state; /* of the top frame */
  frame *last;
  frame *bottom;
} frame_stack;

extern __thread frame_stack csi_stack __attribute__((tls_model("initial-exec")));

static inline size_t frame_depth(void) { return csi_stack.top - csi_stack.bottom; }
static inline bool top_is_task(void) { return csi_stack.top->identity < 0; }
static inline bool top_has(frame_state flags) { return (csi_stack.state & flags) != 0; }
static inline bool in_plain_call(void) { return csi_stack.state >= PLAIN_CALL; }

/* Makes room for more frames, or fails the run and returns false. */
bool csi_grow_frames(void);

/* Ends the run with "the CSI hooks make no sense: " and the cause. */
void csi_nonsense(const char *cause) __attribute__((cold));

/* The slow paths, in regions.c. All act on the top frame. */
void csi_end_child(region_key key, int64_t detach, bool is_iteration);
void csi_join_region(region_key key);
void csi_leave_regions(void);
void csi_reuse_region(region_key key);
void csi_note_skipped_exits(void);

#endif
