// Inlined templates, lambdas, local names, a cold part and a function that the linker discards.
#include <cstdlib>
#include <utility>
#include <vector>

void *volatile sink;
#define INLINE static inline __attribute__((always_inline))

INLINE void inner(int bytes) { sink = malloc(bytes); }
INLINE void outer(int bytes) { inner(bytes + 1); }

__attribute__((cold, noinline)) void complain() { sink = nullptr; }

namespace app {
namespace {
template <class T> struct Grid {
  __attribute__((noinline)) void fill(int n) {
    std::vector<T> cells(n);
    sink = cells.data();
    if (n == 77) {
      complain();
      outer(n);
    }
  }
};
} // namespace

__attribute__((noinline)) void run(int n) {
  auto body = [n](int i) __attribute__((noinline)) { outer(n + i); };
  body(n);
  Grid<long>().fill(n);
}
} // namespace app

void discarded(int n) {
  // Long enough to overlap real code when the linker moves it to address 0.
  sink = malloc(n);
  __asm__ volatile(".skip 16384");
  sink = malloc(n);
}

int main(int argc, char **) { app::run(argc); }
