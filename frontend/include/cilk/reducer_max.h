/* The maximum reducer of Cilk Plus. */
#ifndef CILKMEM_REDUCER_MAX_H
#define CILKMEM_REDUCER_MAX_H
#pragma GCC system_header

#include <cilk/reducer.h>

#ifdef __cplusplus

#include "../detail/extremum.h"

namespace cilk {

template <class T, class Less> class op_max_view : public cilkmem_extremum<T> {
public:
  using cilkmem_extremum<T>::cilkmem_extremum;

  op_max_view &calc_max(const T &candidate) {
    if (!this->is_set() || Less()(this->m_value, candidate)) this->view_set_value(candidate);
    return *this;
  }
  void reduce(op_max_view *right) {
    if (right->is_set()) calc_max(right->m_value);
  }
};

template <class T, class Less = std::less<T>, bool Align = false>
struct op_max : monoid_with_view<op_max_view<T, Less>> {};

/* The older interface, which is used without "->". */
template <class T, class Less = std::less<T>> class reducer_max : public reducer<op_max<T, Less>> {
public:
  reducer_max() {}
  explicit reducer_max(const T &initial) : reducer<op_max<T, Less>>(initial) {}

  T &get_reference() { return this->view().view_get_reference(); }
  bool is_set() const { return this->view().is_set(); }
  reducer_max &calc_max(const T &candidate) { return this->view().calc_max(candidate), *this; }
};

} // namespace cilk

#endif
#endif
