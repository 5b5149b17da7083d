/* Cilkscale's calls, as they are without Cilkscale: every measurement is zero. */
#ifndef CILKMEM_CILKSCALE_H
#define CILKMEM_CILKSCALE_H
#pragma GCC system_header

#include <stdint.h>

typedef int64_t raw_duration_t;

typedef struct wsp_t {
  raw_duration_t work;
  raw_duration_t span;
  raw_duration_t bspan;
} wsp_t;

static __inline__ wsp_t wsp_zero(void) {
  wsp_t zero = {0, 0, 0};
  return zero;
}
static __inline__ wsp_t wsp_getworkspan(void) { return wsp_zero(); }
static __inline__ wsp_t wsp_add(wsp_t left, wsp_t right) { return wsp_zero(); }
static __inline__ wsp_t wsp_sub(wsp_t left, wsp_t right) { return wsp_zero(); }
static __inline__ void wsp_dump(wsp_t measured, const char *tag) {}

#ifdef __cplusplus
#include <iosfwd>

inline wsp_t &operator+=(wsp_t &left, const wsp_t &) { return left; }
inline wsp_t &operator-=(wsp_t &left, const wsp_t &) { return left; }
inline wsp_t operator+(wsp_t left, const wsp_t &) { return left; }
inline wsp_t operator-(wsp_t left, const wsp_t &) { return left; }
inline std::ostream &operator<<(std::ostream &out, const wsp_t &) { return out; }
#endif

#endif
