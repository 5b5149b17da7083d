/* OpenCilk's sum reducer. */
#ifndef CILKMEM_OPADD_REDUCER_H
#define CILKMEM_OPADD_REDUCER_H
#ifdef __cplusplus

#include "../detail/view.h"

namespace cilk {
template <class T> using opadd_reducer = cilkmem_view<T>;
} // namespace cilk

#endif
#endif
