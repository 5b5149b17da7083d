/* The minimum reducer of Cilk Plus. */
#ifndef CILKMEM_REDUCER_MIN_H
#define CILKMEM_REDUCER_MIN_H
#pragma GCC system_header

#include <cilk/reducer.h>

#ifdef __cplusplus

#include "../detail/extremum.h"

namespace cilk {

template <class T, class Less> class op_min_view : public cilkmem_extremum<T> {
public:
  using cilkmem_extremum<T>::cilkmem_extremum;

  op_min_view &calc_min(const T &candidate) {
    if (!this->is_set() || Less()(candidate, this->m_value)) this->view_set_value(candidate);
    return *this;
  }
  void reduce(op_min_view *right) {
    if (right->is_set()) calc_min(right->m_value);
  }
};

template <class T, class Less = std::less<T>, bool Align = false>
struct op_min : monoid_with_view<op_min_view<T, Less>> {};

/* The older interface, which is used without "->". */
template <class T, class Less = std::less<T>> class reducer_min : public reducer<op_min<T, Less>> {
public:
  reducer_min() {}
  explicit reducer_min(const T &initial) : reducer<op_min<T, Less>>(initial) {}

  T &get_reference() { return this->view().view_get_reference(); }
  bool is_set() const { return this->view().is_set(); }
  reducer_min &calc_min(const T &candidate) { return this->view().calc_min(candidate), *this; }
};

} // namespace cilk

#endif
#endif
