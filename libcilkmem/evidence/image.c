#include "libcilkmem/evidence/image.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/kernel_files.h"
#include "libcilkmem/base/modules.h"
#include "libcilkmem/base/pages.h"

#include <stdlib.h>

enum { DECIMAL = 10 };

static bool add_module(const struct module *module) {
  if (module->is_ours) return false;
  evidence.code_bytes += module->code_bytes;
  evidence.thread_local_bytes += module->thread_local_bytes;
  /* Other workers would touch their own slots of a static array. */
  evidence.static_bytes += doubts.asked_worker_number && module->needs_runtime
                               ? module->data.end - module->data.begin
                               : pages_resident_bytes(module->data.begin, module->data.end);
  return false;
}

void image_measure(void) { modules_visit(add_module); }

void image_read_resident(uint64_t *bytes, uint64_t *file_bytes) {
  char text[KERNEL_TEXT_SIZE];
  if (!kernel_file_text("/proc/self/statm", text)) return;
  char *rest = text;
  (void)strtoull(rest, &rest, DECIMAL);
  *bytes = strtoull(rest, &rest, DECIMAL) * page_size();
  *file_bytes = strtoull(rest, &rest, DECIMAL) * page_size();
}
