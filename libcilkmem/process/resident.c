#include "libcilkmem/process/resident.h"

#include "libcilkmem/base/kernel_files.h"

#include <sys/resource.h>
#include <unistd.h>

enum { KIBIBYTE = 1024, FEW_FAULTS = 128 };

/* getrusage is the second choice, since its figure includes the program before exec. */
int64_t resident_peak_bytes(void) {
  int64_t bytes = kernel_file_bytes("/proc/thread-self/status", "VmHWM:");
  struct rusage usage;
  return bytes < 0 && getrusage(RUSAGE_SELF, &usage) == 0 ? usage.ru_maxrss * KIBIBYTE : bytes;
}

int64_t resident_unshared_bytes(void) {
  /* Most children only call exec, and that should not cost a walk through the page tables. */
  struct rusage usage;
  if (getrusage(RUSAGE_SELF, &usage) == 0 && usage.ru_minflt < FEW_FAULTS)
    return usage.ru_minflt * getpagesize();
  int64_t peak = resident_peak_bytes();
  int64_t now = kernel_file_bytes("/proc/thread-self/smaps_rollup", "Rss:");
  int64_t unshared = kernel_file_bytes("/proc/thread-self/smaps_rollup", "Private_Dirty:");
  /* What was given back since the peak may all have been the child's own. */
  return now < 0 || unshared < 0 ? peak : unshared + (peak > now ? peak - now : 0);
}
