#include "scenario.h"

static __thread void *scratch;

static void keeps_scratch(void) {
  cilk_for (int i = 0; i < 8; i++)
    if (!scratch) scratch = keep(malloc(1000));
}

SCENARIOS(S(keeps_scratch))
