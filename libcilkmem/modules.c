#include "modules.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RUNTIME_NAME "libcilkmem.so"
#define ANALYZER_NAME "cilkmem/analyzer.so"

static const ElfW(Dyn) * dynamic_section(const struct dl_phdr_info *module) {
  for (int i = 0; i < module->dlpi_phnum; i++)
    if (module->dlpi_phdr[i].p_type == PT_DYNAMIC)
      return (const ElfW(Dyn) *)(module->dlpi_addr + module->dlpi_phdr[i].p_vaddr);
  return NULL;
}

static int needs_runtime(struct dl_phdr_info *module, size_t size, void *unused) {
  (void)size;
  (void)unused;
  const ElfW(Dyn) *section = dynamic_section(module);
  if (!section) return false;
  ElfW(Addr) names = 0;
  for (const ElfW(Dyn) *entry = section; entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == DT_STRTAB) names = entry->d_un.d_ptr;
  if (!names) return false;
  /* The loader relocates this address unless the section is read-only. */
  if (names < module->dlpi_addr) names += module->dlpi_addr;
  for (const ElfW(Dyn) *entry = section; entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == DT_NEEDED && strstr((const char *)names + entry->d_un.d_val, RUNTIME_NAME))
      return true;
  return false;
}

bool modules_need_runtime(void) { return dl_iterate_phdr(needs_runtime, NULL); }

void modules_analyzer_path(char path[PATH_MAX]) {
  static const char inside_runtime = 0;
  Dl_info runtime;
  if (!dladdr(&inside_runtime, &runtime) || !realpath(runtime.dli_fname, path)) path[0] = '\0';
  char *last_slash = strrchr(path, '/');
  size_t folder_length = last_slash ? (size_t)(last_slash + 1 - path) : 0;
  (void)snprintf(path + folder_length, PATH_MAX - folder_length, "%s", ANALYZER_NAME);
}
