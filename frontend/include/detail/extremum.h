/* What the maximum and minimum reducers of Cilk Plus share. */
#ifndef CILKMEM_DETAIL_EXTREMUM_H
#define CILKMEM_DETAIL_EXTREMUM_H
#pragma GCC system_header

#include <cilk/reducer.h>
#include <functional>

namespace cilk {

template <class T> class cilkmem_extremum : public scalar_view<T> {
public:
  cilkmem_extremum() {}
  cilkmem_extremum(const T &initial) : scalar_view<T>(initial), has_value(true) {}

  bool is_set() const { return has_value; }
  void view_set_value(const T &value) {
    this->m_value = value;
    has_value = true;
  }

private:
  bool has_value = false;
};

} // namespace cilk

#endif
