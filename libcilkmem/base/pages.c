#include "libcilkmem/base/pages.h"

#include "libcilkmem/base/numbers.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { FIRST_ARRAY_BYTES = 16 << 10, PAGES_AT_ONCE = 512, KERNEL_SIGSET_BYTES = 8 };

static void *map(size_t bytes, int sharing) {
  int saved_errno = errno;
  long pages = syscall(SYS_mmap, NULL, bytes, PROT_READ | PROT_WRITE,
                       sharing | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0L);
  errno = saved_errno;
  return pages == -1 ? NULL : (void *)pages;
}

void *pages_map(size_t bytes) { return map(bytes, MAP_PRIVATE); }

void *pages_map_shared(size_t bytes) { return map(bytes, MAP_SHARED); }

void pages_unmap(void *pages, size_t bytes) {
  if (pages) syscall(SYS_munmap, pages, bytes);
}

void *pages_grow(void *array, size_t *capacity, size_t item_bytes) {
  size_t items = *capacity ? 2 * *capacity : FIRST_ARRAY_BYTES / item_bytes;
  void *grown = pages_map(items * item_bytes);
  if (!grown) return NULL;
  if (*capacity) memcpy(grown, array, *capacity * item_bytes);
  pages_unmap(array, *capacity * item_bytes);
  *capacity = items;
  return grown;
}

size_t page_size(void) { return (size_t)getpagesize(); }

struct survey {
  uintptr_t lowest, lowest_resident;
  size_t resident_bytes;
};

/* The first page above the hole that a survey last found. A stack's end seldom moves, and to
 * search for it again takes a dozen system calls. */
static _Atomic uintptr_t likely_edge;

static struct survey survey(uintptr_t begin, uintptr_t end) {
  int saved_errno = errno;
  size_t page = page_size();
  size_t resident = 0;
  uintptr_t lowest_resident = end;
  uintptr_t first = begin / page;
  uintptr_t next = (end + page - 1) / page;
  uintptr_t edge = likely_edge;
  for (size_t longest = PAGES_AT_ONCE; next > first && longest > 0;) {
    unsigned char states[PAGES_AT_ONCE];
    size_t step = SMALLER(longest, next - first);
    if (next >= edge) step = next == edge ? 1 : SMALLER(step, next - edge);
    if (mincore((void *)((next - step) * page), step * page, states) != 0) {
      longest = step / 2;
      if (longest == 0) likely_edge = next;
      continue;
    }
    for (size_t i = step; i-- > 0;) {
      resident += states[i] & 1;
      if (states[i] & 1) lowest_resident = (next - step + i) * page;
    }
    next -= step;
  }
  errno = saved_errno;
  return (struct survey){next * page, lowest_resident, resident * page};
}

size_t pages_resident_bytes(uintptr_t begin, uintptr_t end) {
  return survey(begin, end).resident_bytes;
}

uintptr_t pages_lowest_resident(uintptr_t begin, uintptr_t end) {
  return survey(begin, end).lowest_resident;
}

uintptr_t pages_lowest_mapped(uintptr_t begin, uintptr_t end) { return survey(begin, end).lowest; }

/* The kernel reads the mask before it rejects the operation. */
bool page_is_readable(uintptr_t address) {
  uintptr_t word = address - address % KERNEL_SIGSET_BYTES;
  int saved_errno = errno;
  bool is_readable = word != 0 &&
                     syscall(SYS_rt_sigprocmask, -1, word, NULL, KERNEL_SIGSET_BYTES) != 0 &&
                     errno != EFAULT;
  errno = saved_errno;
  return is_readable;
}

void pages_release(uintptr_t begin, uintptr_t end) {
  int saved_errno = errno;
  uintptr_t first = (begin + page_size() - 1) / page_size() * page_size();
  uintptr_t last = end / page_size() * page_size();
  if (first < last) syscall(SYS_madvise, first, last - first, MADV_DONTNEED);
  errno = saved_errno;
}
