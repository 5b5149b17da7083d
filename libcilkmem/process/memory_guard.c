#include "libcilkmem/process/memory_guard.h"

#include "libcilkmem/base/kernel_files.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/base/role.h"
#include "libcilkmem/ring/consumer.h"

#include <cilkmem/team.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

enum {
  /* What the program's threads can touch while the report is written. */
  MOST_RESERVE_BYTES = 768 << 20,
  RESERVE_SHARE = 8,
  BYTES_PER_MILLISECOND = 8 << 20,
  LEAST_MILLISECONDS = 2,
  MOST_MILLISECONDS = 250,
};

static void (*stop_run)(void);
static _Atomic int64_t available = INT64_MAX;

int64_t cilkmem_available_bytes(void) { return available; }

static int64_t group_number(const char *folder, const char *name, const char *label) {
  char path[KERNEL_TEXT_SIZE];
  (void)snprintf(path, sizeof path, "%s/%s", folder, name);
  return kernel_file_number(path, label);
}

struct room {
  int64_t left, whole;
};

static void narrow(struct room *room, int64_t limit, int64_t used) {
  if (limit > 0 && used >= 0 && limit - used < room->left)
    *room = (struct room){limit - used, limit};
}

/* A limit may be on any group from ours up. Cached files do not count: the kernel drops them. */
static void narrow_by_groups(struct room *room, const char *root, const char *label,
                             const char *limit_file, const char *used_label) {
  char text[KERNEL_TEXT_SIZE];
  char folder[KERNEL_TEXT_SIZE / 2];
  const char *line = kernel_file_text("/proc/self/cgroup", text) ? strstr(text, label) : NULL;
  if (!line) return;
  line += strlen(label);
  (void)snprintf(folder, sizeof folder, "%s%.*s", root, (int)strcspn(line, "\n"), line);
  for (char *end = folder + strlen(folder); end >= folder + strlen(root);
       end = strrchr(folder, '/')) {
    *end = '\0';
    int64_t limit = group_number(folder, limit_file, "");
    if (limit > 0 && limit < room->whole)
      narrow(room, limit, group_number(folder, "memory.stat", used_label));
  }
}

static void *stop_on_own_thread(void *unused) {
  thread_role = ROLE_PASSIVE;
  stop_run();
  return unused;
}

/* Returns the milliseconds until the next look. */
static long look(void) {
  static bool has_stopped;
  int64_t own = kernel_file_bytes("/proc/self/status", "RssAnon:");
  struct room room = {INT64_MAX, INT64_MAX};
  int64_t total = kernel_file_bytes("/proc/meminfo", "MemTotal:");
  int64_t unused = kernel_file_bytes("/proc/meminfo", "MemAvailable:");
  if (unused >= 0) narrow(&room, total, total - unused);
  narrow_by_groups(&room, "/sys/fs/cgroup", "0::", "memory.max", "anon ");
  narrow_by_groups(&room, "/sys/fs/cgroup/memory", ":memory:", "memory.limit_in_bytes",
                   "total_rss ");
  struct rlimit resident;
  if (getrlimit(RLIMIT_RSS, &resident) == 0 && resident.rlim_cur < INT64_MAX)
    narrow(&room, (int64_t)resident.rlim_cur, own);
  available = room.left;

  int64_t spare = room.left - SMALLER(room.whole / RESERVE_SHARE, MOST_RESERVE_BYTES);
  /* A small run is not to blame for what other processes have taken. */
  pthread_t thread = 0;
  if (spare < 0 && own > room.whole / RESERVE_SHARE && !has_stopped)
    has_stopped = cilkmem_private_thread_create(&thread, NULL, stop_on_own_thread, NULL) == 0;
  return LARGER(SMALLER(spare / BYTES_PER_MILLISECOND, MOST_MILLISECONDS), LEAST_MILLISECONDS);
}

void memory_guard_start(void (*stop)(void)) {
  stop_run = stop;
  consumer_look_regularly(look);
}
