/* Reads the encodings of .eh_frame. After a failure every read gives 0, so callers check once. */
#ifndef CILKMEM_STACKS_CURSOR_H
#define CILKMEM_STACKS_CURSOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
  EH_ABSOLUTE = 0x00,
  EH_ULEB = 0x01,
  EH_UDATA2 = 0x02,
  EH_UDATA4 = 0x03,
  EH_UDATA8 = 0x04,
  EH_SLEB = 0x09,
  EH_SDATA2 = 0x0a,
  EH_SDATA4 = 0x0b,
  EH_SDATA8 = 0x0c,
  EH_FORMAT_MASK = 0x0f,
  EH_PC_RELATIVE = 0x10,
  EH_DATA_RELATIVE = 0x30,
  EH_BASE_MASK = 0x70,
};

struct cursor {
  const uint8_t *at, *end;
  bool failed;
};

static inline uint64_t cursor_fail(struct cursor *in) {
  in->at = in->end;
  in->failed = true;
  return 0;
}

/* Skips some bytes, and returns a cursor over them. */
static inline struct cursor cursor_take(struct cursor *in, uint64_t bytes) {
  if (bytes > (uint64_t)(in->end - in->at)) bytes = cursor_fail(in);
  in->at += bytes;
  return (struct cursor){in->at - bytes, in->at, in->failed};
}

static inline uint64_t cursor_fixed(struct cursor *in, size_t bytes) {
  struct cursor field = cursor_take(in, bytes);
  uint64_t value = 0;
  if (!field.failed) memcpy(&value, field.at, bytes);
  return value;
}

static inline uint64_t cursor_leb(struct cursor *in, bool is_signed) {
  uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    uint64_t byte = cursor_fixed(in, 1);
    value |= (byte & 0x7f) << shift;
    if (byte & 0x80) continue;
    if (is_signed && byte & 0x40) value |= ~(uint64_t)0x7f << shift;
    return value;
  }
  return cursor_fail(in);
}

static inline uint64_t cursor_uleb(struct cursor *in) { return cursor_leb(in, false); }
static inline uint64_t cursor_sleb(struct cursor *in) { return cursor_leb(in, true); }

static inline uint64_t cursor_number(struct cursor *in, unsigned encoding) {
  switch (encoding & EH_FORMAT_MASK) {
  case EH_ABSOLUTE:
  case EH_UDATA8:
  case EH_SDATA8:
    return cursor_fixed(in, 8);
  case EH_UDATA4:
    return cursor_fixed(in, 4);
  case EH_SDATA4:
    return (uint64_t)(int32_t)cursor_fixed(in, 4);
  case EH_UDATA2:
    return cursor_fixed(in, 2);
  case EH_SDATA2:
    return (uint64_t)(int16_t)cursor_fixed(in, 2);
  case EH_ULEB:
    return cursor_uleb(in);
  case EH_SLEB:
    return cursor_sleb(in);
  default:
    return cursor_fail(in);
  }
}

static inline uintptr_t cursor_address(struct cursor *in, unsigned encoding) {
  uintptr_t here = (uintptr_t)in->at;
  if ((encoding & EH_BASE_MASK) == EH_PC_RELATIVE) return here + cursor_number(in, encoding);
  return encoding & EH_BASE_MASK ? cursor_fail(in) : cursor_number(in, encoding);
}

#endif
