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

typedef struct frame {
  union {
    int64_t function;  /* of a function's frame */
    region_key parent; /* of a task's frame: the region that it was spawned into */
  };
  uint32_t outer_calls; /* the value of plain_calls to go back to */
  bool is_task;
} frame;

/* A spawn takes four hooks, always in this order. */
typedef enum phase { RUNNING, DETACHED, CHILD_ENDED } phase;

typedef struct frame_stack {
  frame *frames;
  size_t depth; /* 0 outside every instrumented function */
  size_t capacity;
  /* Only regions in which a child has touched the heap are kept. This is the depth of the
   * innermost one's frame plus 1, or 0 if there is none. */
  size_t region_mark;
  uint32_t plain_calls; /* open calls of functions that never spawn, above the top frame */
  bool has_orphans;     /* see regions.c */
  phase phase;
  region_key last_region; /* that a child was last spawned into or returned to */
} frame_stack;

extern __thread frame_stack csi_stack __attribute__((tls_model("initial-exec")));

static inline bool top_frame_has_regions(void) {
  return csi_stack.region_mark == csi_stack.depth + 1;
}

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
