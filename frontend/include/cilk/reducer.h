/* Cilk Plus reducers. One worker never steals, so each has only its leftmost view. */
#ifndef CILKMEM_REDUCER_H
#define CILKMEM_REDUCER_H
#pragma GCC system_header

#include <cilkmem/events.h>

/* The C interface. The keyword makes a program that declares a reducer report it. */

typedef void (*cilk_c_reducer_reduce_fn_t)(void *reducer, void *left, void *right);
typedef void (*cilk_c_reducer_identity_fn_t)(void *reducer, void *view);
typedef void (*cilk_c_reducer_destroy_fn_t)(void *reducer, void *view);

static __inline__ void __cilkrts_hyperobject_noop_destroy(void *reducer, void *view) {}

#define CILK_C_DECLARE_REDUCER(Type)                                                               \
  struct {                                                                                         \
    cilk_c_reducer_reduce_fn_t cilkmem_reduce;                                                     \
    cilk_c_reducer_identity_fn_t cilkmem_identity;                                                 \
    cilk_c_reducer_destroy_fn_t cilkmem_destroy;                                                   \
    Type _Hyperobject value;                                                                       \
  }
#define CILK_C_INIT_REDUCER(Type, reduce, identity, destroy, ...)                                  \
  { reduce, identity, destroy, __VA_ARGS__ }
#define CILK_C_REGISTER_REDUCER(reducer) ((void)(reducer), cilkmem_note_reducer())
#define CILK_C_UNREGISTER_REDUCER(reducer) ((void)(reducer))
#define REDUCER_VIEW(reducer) ((reducer).value)

#ifdef __cplusplus

#include <new>
#include <type_traits>
#include <utility>

namespace cilk {

template <class Value, class View = Value> class monoid_base {
public:
  using value_type = Value;
  using view_type = View;

  void identity(View *view) const { new (view) View(); }
  void destroy(View *view) const { view->~View(); }
};

/* A monoid whose view class wraps the value and does the reducing. */
template <class View, bool Align = false>
class monoid_with_view : public monoid_base<typename View::value_type, View> {
public:
  void reduce(View *left, View *right) const { left->reduce(right); }
};

template <class T> class scalar_view {
public:
  using value_type = T;

  scalar_view() : m_value() {}
  scalar_view(const T &value) : m_value(value) {}

  const T &view_get_value() const { return m_value; }
  void view_set_value(const T &value) { m_value = value; }
  T &view_get_reference() { return m_value; }

protected:
  T m_value;
};

template <class Monoid> class reducer {
public:
  using monoid_type = Monoid;
  using value_type = typename Monoid::value_type;
  using view_type = typename Monoid::view_type;

  reducer() { construct(); }

  template <class... Rest>
  explicit reducer(const Monoid &monoid, const Rest &...rest) : operations(monoid) {
    construct(rest...);
  }

  template <class First, class... Rest> explicit reducer(const First &first, const Rest &...rest) {
    construct(first, rest...);
  }

  reducer(const reducer &) = delete;
  reducer &operator=(const reducer &) = delete;
  ~reducer() { operations.destroy(&leftmost); }

  Monoid &monoid() { return operations; }
  view_type &view() { return leftmost; }
  const view_type &view() const { return leftmost; }
  view_type &operator()() { return leftmost; }
  const view_type &operator()() const { return leftmost; }
  view_type &operator*() { return leftmost; }
  const view_type &operator*() const { return leftmost; }
  view_type *operator->() { return &leftmost; }
  const view_type *operator->() const { return &leftmost; }

  const value_type &get_value() const { return read(leftmost, is_bare()); }
  void set_value(const value_type &value) { write(leftmost, value, is_bare()); }

private:
  using is_bare = std::is_same<value_type, view_type>;

  void construct() {
    operations.identity(&leftmost);
    cilkmem_note_reducer();
  }
  template <class... Arguments> void construct(const Arguments &...arguments) {
    new (&leftmost) view_type(arguments...);
    cilkmem_note_reducer();
  }

  template <class V> static const V &read(const V &bare, std::true_type) { return bare; }
  template <class V> static const value_type &read(const V &wrapper, std::false_type) {
    return wrapper.view_get_value();
  }
  template <class V> static void write(V &bare, const V &value, std::true_type) { bare = value; }
  template <class V> static void write(V &wrapper, const value_type &value, std::false_type) {
    wrapper.view_set_value(value);
  }

  Monoid operations;
  union { /* constructed and destroyed by the monoid */
    view_type leftmost;
  };
};

} // namespace cilk

#endif
#endif
