#include "frames.h"

#include <stdio.h>

#include "cilkmem/shim.h"
#include "table.h"
#include "workers.h"

/* Stands in for a thread's stack until the first push, so that no hook tests for an empty one. */
static frame no_frames = {.identity = NO_FUNCTION};

__thread frame_stack csi_stack = {&no_frames, 0, &no_frames, &no_frames};

static __thread csi_mapping storage __attribute__((tls_model("initial-exec")));

static void forget_frames(void) {
  csi_stack = (frame_stack){&no_frames, 0, &no_frames, &no_frames};
}

bool csi_grow_frames(void) {
  const size_t depth = frame_depth();
  if (csi_stack.bottom == &no_frames) csi_admit_thread();
  if (!csi_grow(&storage, forget_frames)) return false;
  frame *bottom = storage.base;
  *bottom = no_frames;
  csi_stack = (frame_stack){bottom + depth, csi_stack.state,
                            bottom + storage.bytes / sizeof(frame) - 1, bottom};
  return true;
}

void csi_nonsense(const char *cause) {
  char text[200];
  (void)snprintf(text, sizeof text, "the CSI hooks make no sense: %s", cause);
  cilkmem_fail(text);
}
