// Allocation in C++: through new and containers, in every construct that the translator rewrites.
#include <cilk/cilk.h>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

const void *volatile sink;
#define OUTLINE __attribute__((noinline))

namespace shapes {
template <class T> struct Grid {
  OUTLINE void fill(std::size_t n) {
    std::vector<T> cells(n); // shapes::Grid::fill: 8000 per task
    std::vector<T> grown;
    grown.reserve(n / 2); // shapes::Grid::fill: 4000 per task
    std::string name(n / 4, 'x'); // shapes::Grid::fill: 251 per task
    char *raw = new char[n / 8]; // shapes::Grid::fill: 125 per task
    sink = cells.data(), sink = grown.data(), sink = name.data(), sink = raw;
    delete[] raw;
  }
};
} // namespace shapes

static void fill() { shapes::Grid<long>().fill(1000); }
static OUTLINE void consume(char *operand) { sink = operand; }

OUTLINE void runs_under_cilkmem() {
  sink = new char[11]; // runs_under_cilkmem: 11
  cilk_spawn consume(new char[22]); // runs_under_cilkmem: 22
  cilk_spawn { sink = new char[33]; } // runs_under_cilkmem: 33
  cilk_spawn [] { sink = new char[44]; }(); // runs_under_cilkmem::{lambda}: 44
  cilk_for (int i = 0; i < 5; i++) sink = new char[11]; // runs_under_cilkmem: 55
  cilk_scope { cilk_spawn consume(static_cast<char *>(std::malloc(66))); } // runs_under_cilkmem: 66
}

int main() {
  std::cout << "the stream's buffer is not this line's" << std::endl;
  runs_under_cilkmem();
  cilk_spawn fill();
  cilk_for (int i = 0; i < 3; i++) fill();
}
