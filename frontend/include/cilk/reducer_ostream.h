/* The output stream reducer of Cilk Plus. */
#ifndef CILKMEM_REDUCER_OSTREAM_H
#define CILKMEM_REDUCER_OSTREAM_H
#pragma GCC system_header

#include <cilk/ostream_reducer.h>
#include <cilk/reducer.h>

#ifdef __cplusplus

#include <iostream>

namespace cilk {

template <class Char, class Traits = std::char_traits<Char>, bool Align = false>
struct op_basic_ostream : monoid_base<ostream_view<Char, Traits>> {
  void reduce(ostream_view<Char, Traits> *left, ostream_view<Char, Traits> *right) const {
    left->reduce(right);
  }
};

using op_ostream = op_basic_ostream<char>;
using op_wostream = op_basic_ostream<wchar_t>;

/* The older interface, which is used without "*". */
class reducer_ostream : public reducer<op_ostream> {
public:
  explicit reducer_ostream(const std::ostream &target) : reducer<op_ostream>(target) {}

  std::ostream &get_reference() { return view(); }

  template <class T> std::ostream &operator<<(const T &value) { return get_reference() << value; }
  std::ostream &operator<<(std::ostream &(*manipulator)(std::ostream &)) {
    return get_reference() << manipulator;
  }
};

} // namespace cilk

#endif
#endif
