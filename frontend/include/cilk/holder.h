/* OpenCilk's holder: a variable of which each stolen strand gets a fresh one. */
#ifndef CILKMEM_HOLDER_H
#define CILKMEM_HOLDER_H
#ifdef __cplusplus

#include "../detail/view.h"

namespace cilk {
template <class T> using holder = cilkmem_view<T>;
} // namespace cilk

#endif
#endif
