#include "scenario.h"

static void zero(void *view) { *(long *)view = 0; }
static void add(void *left, void *right) { *(long *)left += *(long *)right; }

static void uses_reducer(void) {
  long cilk_reducer(zero, add) sum = 0;
  cilk_for (int i = 0; i < 4; i++)
    cilk_for (int j = 0; j < 2; j++) sum += (touch(1000), j);
  CHECK(sum == 4);
}

SCENARIOS(S(uses_reducer))
