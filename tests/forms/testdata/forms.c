#define _POSIX_C_SOURCE 200809L /* for strdup */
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

/* Each of these functions looks as if it might leave the heap alone. */
static int idle(int bytes) { return bytes; }
static int far_down(int depth) { return depth > 0 ? far_down(depth - 1) : use(100); }
static int odd_steps(int depth);
static int even_steps(int depth) { return depth > 0 ? odd_steps(depth - 1) : 0; }
static int odd_steps(int depth) { return depth > 0 ? even_steps(depth - 1) : use(100); }
static void cleanup(int *bytes) { (void)bytes; }
static void use_at_end(int *bytes) { use(*bytes); }
static int with_cleanup(int bytes) { int late __attribute__((cleanup(use_at_end))) = bytes; return late; }
static int with_bound(int bytes, int (*rows)[use(bytes)]) { (void)rows; return bytes; }
static struct { int (*idle)(int); } table = {use};
static int through_member(int bytes) { return table.idle(bytes); }
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
static int through_parameter(int idle(int)) { return idle(100); }
static int through_variable(void) { __typeof__(use) *idle = use; return idle(100); }
#pragma GCC diagnostic pop

/* Only the tasks within another could lose their hooks. */
#define HIDDEN_USE(id, call)                       \
  static void id(int depth) {                      \
    if (depth > 0) {                               \
      cilk_spawn id(idle(depth) - 1);              \
      return;                                      \
    }                                              \
    cilk_spawn call;                               \
    cilk_spawn call;                               \
    cleanup(NULL);                                 \
  }                                                \
  FORM(id, "(((+100 -100) (+100 -100)))") { id(2); }
HIDDEN_USE(use_down_a_recursion, far_down(3))
HIDDEN_USE(use_in_a_cycle, even_steps(3))
HIDDEN_USE(use_in_a_cleanup, with_cleanup(100))
HIDDEN_USE(use_in_a_bound, with_bound(100, NULL))
HIDDEN_USE(use_through_a_member, through_member(100))
HIDDEN_USE(use_through_a_parameter, through_parameter(&use))
HIDDEN_USE(use_through_a_variable, through_variable())

static int count_leaves(int depth) {
  if (depth == 0) return 1;
  int left = cilk_spawn count_leaves(depth - 1), right = count_leaves(depth - 1);
  cilk_sync;
  return left + right;
}

FORM(heapless_children_among_others, "(+100 -100) (+50 -50) | (+30 -30)") {
  int before = cilk_spawn count_leaves(5);
  cilk_spawn use(100);
  int between = cilk_spawn count_leaves(6);
  cilk_spawn use(50);
  cilk_sync;
  CHECK(before + between + count_leaves(2) == 100);
  cilk_spawn use(30);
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

static int try(void *block) { return consume(block); }

FORM(function_named_try, "+100 (-100) +20 (-20)") {
  cilk_spawn try(take(100));
  cilk_spawn try(take(20));
}

#if __STDC_VERSION__ >= 201112L
struct pair { int sizes[2]; };
static struct pair pair_of(int bytes) { struct pair both = {{use(bytes), bytes}}; return both; }
static int use_both(const int *first, const int *second) { return use(first[1] + second[1]); }

FORM(array_in_returned_struct, "+100 -100 +20 -20 (+120 -120) +5 -5") {
  cilk_spawn use_both(pair_of(100).sizes, pair_of(20).sizes);
  burst(5);
}

#define RELEASE(x) _Generic((x), void *: consume, default: use)(x)
FORM(generic_selection, "+100 (-100) (+20 -20)") {
  cilk_spawn RELEASE(take(100));
  cilk_spawn RELEASE(20);
}
#endif

static int old_style(int, struct job *);
static int old_style(bytes, job) int bytes; struct job *job; {
  cilk_spawn burst((size_t)bytes);
  return use(job ? 1 : 20);
}

FORM(old_style_definition, "{ (+100 -100) +20 -20 } +110 -110") { old_style(100, NULL); burst(110); }

extern inline void shared(void (*)(size_t));
inline void shared(void (*work)(size_t)) { cilk_spawn work(100); cilk_for (int i = 0; i < 2; i++) work(20); }

FORM(inline_with_linkage, "(+100 -100) [ (+20 -20) (+20 -20) ]") { shared(burst); }

FORM(computed_goto, "(+100 -100) (+100 -100) +20 -20") {
  int turns = 0;
  void *next[] = {__extension__ &&again, __extension__ &&last};
again:
  cilk_spawn burst(100);
  __extension__({ goto *next[turns++]; });
last:
  burst(20);
}

FORM(attributes, "(+100 -100) (+20 -20) +3 -3") {
spare: __attribute__((unused))
  if (form_count) { cilk_spawn burst(100); }
  __attribute__((unused)) int a = cilk_spawn use(20);
  burst(3);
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
