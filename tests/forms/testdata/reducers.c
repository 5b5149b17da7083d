/* The keyword in every position, with callbacks that nothing else uses, and no header. */
#include <stdio.h>

static void zero(void *view) { *(long *)view = 0; }
static void add(void *left, void *right) { *(long *)left += *(long *)right; }
static void none(void *view) { *(long **)view = NULL; }
static void first(void *left, void *right) { if (!*(long **)left) *(long **)left = *(long **)right; }

long cilk_reducer(zero, add) global = 1;
typedef long _Hyperobject(&zero, &add) sum;
struct totals { long cilk_reducer(zero, add) member; };

static void bump(long cilk_reducer(zero, add) *one, long _Hyperobject *other) { ++*one, ++*other; }

#ifdef __cplusplus
template <class T, int N> static void start(void *view) { *static_cast<T *>(view) = N; }
template <class T> using counter = T cilk_reducer(start<T, 0>, add);

class Private {
  static void identity(void *) {}
  static void reduce(void *, void *) {}
public:
  counter<long> cilk_reducer(identity, Private::reduce) *unset = nullptr;
};
#endif

int main(void) {
  long cilk_reducer(zero, add) a = 0, b = 0;
  long *cilk_reducer(none, first) pointer = &a;
  sum c = 0;
  struct totals totals = {0};
  cilk_for (int i = 0; i < 4; i++) {
    bump(__builtin_addressof(b), __builtin_addressof(c));
    *pointer += i, global += i, totals.member += 2;
  }
  printf("%ld %ld %ld %ld %ld\n", a, b, c, global, totals.member);
}
