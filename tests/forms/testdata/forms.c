#include <cilk/cilk.h>

#include "form.h"
#include "spawns.h"
#include "loops.h"

FORM(declaration_between_labels, "(+100 -100) (+20 -20)") {
  for (int kind = 0; kind < 2; kind++)
    switch (kind) {
    case 0:;
      long a = cilk_spawn use(100);
      (void)a;
      break;
    case 1:;
      long b = cilk_spawn use(20);
      (void)b;
    }
}

struct job { void *block; };
static struct job *same(struct job *job) { return job; }
static int run(struct job *job) { return consume(job->block); }

FORM(compound_literals, "+100 (-100) +20 (-20)") {
  cilk_spawn run(&(struct job){take(100)});
  cilk_spawn run(same(&(struct job){.block = take(20)}));
}

static int new(int class) { return use(class); }

FORM(words_of_c_plus_plus, "+5 -5 (+100 -100) +20 -20") {
  int try = cilk_spawn new(new(5) * 20), and = new(20);
  cilk_sync;
  CHECK(try + and == 120);
}

FORM(local_labels, "(+100 -100) +20 -20") {
  __extension__({ __label__ done; cilk_spawn burst(100); goto done; done:; });
  cilk_scope { __extension__({ __label__ done; goto done; done:; }); }
  burst(20);
}

#ifndef __clang__
FORM(nested_function, "{ (+100 -100) } (+20 -20) +90 -90") {
  __extension__ void inner(int bytes) { cilk_spawn use(bytes); }
  inner(100);
  cilk_spawn burst(20);
  burst(90);
}
#endif
