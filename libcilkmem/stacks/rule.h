/* How to get from an x86-64 frame to its caller, distilled from .eh_frame. */
#ifndef CILKMEM_STACKS_RULE_H
#define CILKMEM_STACKS_RULE_H

#include <stdint.h>

/* The frame address is the caller's stack pointer; the return address lies just below it. */
enum stacks_rule_kind {
  STACKS_RULE_SP,        /* the frame address is rsp + offset */
  STACKS_RULE_BP,        /* the frame address is rbp + offset */
  STACKS_RULE_REALIGNED, /* it is stored at rbp + offset, and the caller's rbp at rbp */
  STACKS_RULE_SIGNAL,    /* rsp points to the interrupted context */
  STACKS_RULE_LAST,      /* the outermost frame, or one with no unwind information */
  STACKS_RULE_FOREIGN,   /* left to libgcc */
};

struct stacks_rule {
  int32_t offset;
  int16_t saved_bp; /* where the caller's rbp is, from the frame address; 0 if still in rbp */
  uint8_t kind;
};

/* Looks pc up in a module's .eh_frame_hdr. Sets *function to where its function begins, if known.
 */
struct stacks_rule stacks_rule_at(const uint8_t *unwind_index, uintptr_t pc, uintptr_t *function);

#endif
