#include "libcilkmem/ring/consumer.h"

#include "libcilkmem/base/modules.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/base/pages.h"
#include "libcilkmem/base/print.h"
#include "libcilkmem/base/waiting.h"
#include "libcilkmem/ring/private_threads.h"

#include <dlfcn.h>
#include <sys/resource.h>

enum {
  IDLE_MILLISECONDS = 250,
  /* After a crash the analyzer's memory may be damaged, and the process must still end. */
  SIGNAL_PATIENCE_MILLISECONDS = 60000,
};

struct ring record_ring;

static struct {
  cilkmem_start_function *start;
  cilkmem_feed_function *feed;
  cilkmem_finish_function *finish;
} analyzer;

static sem_t loaded, started, reported;
static const struct cilkmem_process *process_to_start;
static struct cilkmem_config *config_to_fill;
static bool settings_accepted;
static const struct cilkmem_ending *_Atomic final_ending;
static uint64_t final_position;
static int exit_status;

static void await(sem_t *semaphore) {
  while (!wait_for_post(semaphore, SIGNAL_PATIENCE_MILLISECONDS)) continue;
}

static void feed_until(struct cilkmem_analysis *analysis, uint64_t end) {
  for (struct ring_span span; (span = ring_peek(&record_ring, end)).count > 0;) {
    analyzer.feed(analysis, span.records, span.count);
    ring_release(&record_ring, span.count);
  }
}

static long (*_Atomic regular_look)(void);

void consumer_look_regularly(long (*look)(void)) {
  if (!atomic_exchange(&regular_look, look)) ring_wake(&record_ring);
}

/* Returns false if nothing came for IDLE_MILLISECONDS. */
static bool await_records(void) {
  for (long left = IDLE_MILLISECONDS; left > 0;) {
    long step = regular_look ? SMALLER(left, regular_look()) : left;
    if (ring_wait(&record_ring, step)) return true;
    left -= step;
  }
  return false;
}

static void consume(struct cilkmem_analysis *analysis) {
  while (!final_ending) {
    bool is_idle = !await_records();
    uint64_t end = ring_ready(&record_ring);
    if (final_ending) break;
    /* Staying out of the open batch keeps its cache lines with the producer. */
    feed_until(analysis, is_idle ? end : end - end % RING_BATCH);
    if (is_idle) analyzer.feed(analysis, NULL, 0);
  }
  feed_until(analysis, final_position);
  exit_status = analyzer.finish(analysis, final_ending);
}

static void *run_consumer(void *unused) {
  (void)unused;
  await(&loaded);
  struct cilkmem_analysis *analysis = NULL;
  settings_accepted = analyzer.start(process_to_start, config_to_fill, &analysis);
  sem_post(&started);
  if (analysis) consume(analysis);
  ring_abandon(&record_ring);
  sem_post(&reported);
  return NULL;
}

static bool load_analyzer(void) {
  char path[PATH_MAX];
  modules_analyzer_path(path);
  private_threads_add_companion(run_consumer);
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (library) {
    analyzer.start = (cilkmem_start_function *)dlsym(library, "cilkmem_analyzer_start");
    analyzer.feed = (cilkmem_feed_function *)dlsym(library, "cilkmem_analyzer_feed");
    analyzer.finish = (cilkmem_finish_function *)dlsym(library, "cilkmem_analyzer_finish");
  }
  if (!analyzer.start || !analyzer.feed || !analyzer.finish) {
    print_line("cannot load the analyzer: %s", dlerror());
    return false;
  }
  /* Go's table of relocations is large, and is never read again. */
  struct module module;
  if (module_at((uintptr_t)analyzer.start, &module))
    pages_release(module.relocations.begin, module.relocations.end);
  return true;
}

bool consumer_start(const struct cilkmem_process *process, struct cilkmem_config *config) {
  sem_init(&loaded, 0, 0);
  sem_init(&started, 0, 0);
  sem_init(&reported, 0, 0);
  process_to_start = process;
  config_to_fill = config;

  /* Go raises this limit as it starts. */
  struct rlimit open_files;
  bool knows_open_files = getrlimit(RLIMIT_NOFILE, &open_files) == 0;
  if (!load_analyzer()) return false;
  sem_post(&loaded);
  await(&started);
  if (knows_open_files) setrlimit(RLIMIT_NOFILE, &open_files);
  return settings_accepted;
}

int consumer_finish(const struct cilkmem_ending *ending) {
  final_position = ring_pushed(&record_ring);
  final_ending = ending;
  ring_wake(&record_ring);
  if (ending->cause != CILKMEM_END_SIGNAL) {
    await(&reported);
  } else if (!wait_for_post(&reported, SIGNAL_PATIENCE_MILLISECONDS)) {
    print_line("no report: the analyzer did not finish within a minute of the signal");
  }
  sem_post(&reported);
  return exit_status;
}

void consumer_await_report(void) {
  if (wait_for_post(&reported, SIGNAL_PATIENCE_MILLISECONDS)) sem_post(&reported);
}
