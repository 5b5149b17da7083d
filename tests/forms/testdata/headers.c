/* Includes every header, and uses no reducer and no worker count. */
#include <cilk/cilk.h>
#include <cilk/cilk_api.h>
#include <cilk/cilksan.h>
#include <cilk/cilkscale.h>
#include <cilk/holder.h>
#include <cilk/opadd_reducer.h>
#include <cilk/ostream_reducer.h>
#include <cilk/reducer.h>
#include <cilk/reducer_max.h>
#include <cilk/reducer_min.h>
#include <cilk/reducer_opadd.h>
#include <cilk/reducer_ostream.h>

#include "form.h"

#if !defined(__cilk) || !defined(cilk_for)
#error "programs test for these"
#endif

static int has_exited;
static void at_exit(void) { has_exited = 1; puts("exited"); }

FORM(tools, "") {
  wsp_t start = wsp_getworkspan();
  Cilksan_fake_mutex mutex;
  CHECK(__cilkrts_set_param("nworkers", "4") == 0 && __cilkrts_is_initialized());
  __cilkrts_init();
  __cilksan_register_lock_explicit(&mutex);
  cilk_spawn burst(100);
#ifdef __cplusplus
  Cilksan_fake_lock_guard guard(&mutex);
  start += start - wsp_zero();
#endif
  wsp_dump(wsp_add(wsp_zero(), wsp_sub(wsp_getworkspan(), start)), "all");
  __cilkrts_end_cilk();
  CHECK(__cilkrts_atexit(at_exit) == 0 && !has_exited);
}

FORM(worker_count, "") { printf("%u\n", __cilkrts_get_nworkers()); }
FORM(worker_number, "") { printf("%u\n", __cilkrts_get_worker_number()); }

/* The first two numbers of SplitMix64 from seed 0 are well known. */
FORM(random_numbers, "") {
  __cilkrts_dprand_set_seed(0);
  __cilkrts_init_dprng();
  cilk_for (int i = 0; i < 2; i++) printf("%llx ", (unsigned long long)__cilkrts_get_dprand());
  __cilkrts_bump_worker_rank();
}

static void zero(void *view) { *(int *)view = 0; }
static void add(void *left, void *right) { *(int *)left += *(int *)right; }

FORM(registered, "") {
  int sum = 0;
  __cilkrts_reducer_register(&sum, sizeof sum, zero, add);
  cilk_for (int i = 0; i < 5; i++) *(int *)__cilkrts_reducer_lookup(&sum) += i;
  __cilkrts_reducer_unregister(&sum);
  printf("%d\n", sum);
}

#ifdef __cplusplus
FORM(ostream_reducer, "") {
  cilk::ostream_reducer<char> out(std::cout);
  cilk_for (int i = 0; i < 3; i++) out << i;
  auto *made = new cilk::ostream_reducer<char>(std::ostream(std::cout.rdbuf()));
  using view = cilk::ostream_view<char, std::char_traits<char>>;
  __cilkrts_reducer_register(made, sizeof *made, &view::identity, &view::reduce);
  *made << "!" << std::endl;
  delete made;
}

FORM(legacy_sums, "") {
  cilk::reducer<cilk::op_add<int>> newer;
  cilk::reducer_opadd<double> older(0.5);
  cilk_for (int i = 0; i < 5; i++) {
    *newer += i;
    *newer = *newer + 1;
    older += i;
    older++;
  }
  printf("%d %.1f\n", newer.get_value(), older.get_value());
}

FORM(legacy_extremes, "") {
  cilk::reducer<cilk::op_max<int>> most;
  cilk::reducer_min<int> least(-5);
  cilk_for (int i = -7; i < -2; i++) {
    most->calc_max(i);
    least.calc_min(i);
  }
  printf("%d %d\n", most.get_value(), least.get_value());
}

FORM(legacy_streams, "") {
  cilk::reducer<cilk::op_ostream> newer(std::cout);
  cilk::reducer_ostream older(std::cout);
  *newer << 1;
  older.get_reference() << 2;
  older << 3 << std::endl;
}

static void no_items(void *view) { new (view) std::string; }
static void append(void *left, void *right) { *(std::string *)left += *(std::string *)right; }

FORM(allocating_reducer, "") {
  std::string text;
  __cilkrts_reducer_register(&text, sizeof text, no_items, append);
  cilk_for (int i = 0; i < 3; i++) cilk_for (int j = 0; j < 8; j++) text += char('a' + i);
  puts(text.c_str());
}

struct Joined : cilk::monoid_base<std::string> {
  static void identity(std::string *view) { new (view) std::string(">"); }
  static void reduce(std::string *left, std::string *right) { *left += *right; }
};

FORM(legacy_monoid, "") {
  cilk::reducer<Joined> text, given("x");
  cilk_for (char c = 'a'; c <= 'c'; c++) text->push_back(c);
  given.set_value(given() + text.view());
  puts(given.get_value().c_str());
}
#endif
