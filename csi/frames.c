#include "frames.h"

#include <stdio.h>

#include "cilkmem/shim.h"
#include "table.h"
#include "workers.h"

__thread frame_stack csi_stack;

static __thread csi_mapping storage __attribute__((tls_model("initial-exec")));

static void forget_frames(void) { csi_stack = (frame_stack){0}; }

bool csi_grow_frames(void) {
  if (csi_stack.capacity == 0) csi_admit_thread();
  if (!csi_grow(&storage, forget_frames)) return false;
  csi_stack.frames = storage.base;
  csi_stack.capacity = storage.bytes / sizeof(frame);
  return true;
}

void csi_nonsense(const char *cause) {
  char text[200];
  (void)snprintf(text, sizeof text, "the CSI hooks make no sense: %s", cause);
  cilkmem_fail(text);
}
