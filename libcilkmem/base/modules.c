#include "libcilkmem/base/modules.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RUNTIME_NAME "libcilkmem.so"
#define OUR_PREFIX "libcilkmem"
#define ANALYZER_NAME "cilkmem/analyzer.so"

static const ElfW(Phdr) * find_segment(const struct dl_phdr_info *module, ElfW(Word) type) {
  for (int i = 0; i < module->dlpi_phnum; i++)
    if (module->dlpi_phdr[i].p_type == type) return &module->dlpi_phdr[i];
  return NULL;
}

static struct address_range find_table(const struct dl_phdr_info *loaded, const ElfW(Dyn) * section,
                                       ElfW(Sxword) address_tag, ElfW(Sxword) size_tag) {
  ElfW(Addr) table = 0;
  size_t size = 0;
  for (const ElfW(Dyn) *entry = section; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == address_tag) table = entry->d_un.d_ptr;
    if (entry->d_tag == size_tag) size = entry->d_un.d_val;
  }
  /* The loader relocates this address unless the section is read-only. */
  if (table && table < loaded->dlpi_addr) table += loaded->dlpi_addr;
  return (struct address_range){table, table ? table + size : 0};
}

static void read_dynamic_section(const struct dl_phdr_info *loaded, struct module *module) {
  const ElfW(Phdr) *segment = find_segment(loaded, PT_DYNAMIC);
  if (!segment) return;
  const ElfW(Dyn) *section = (const ElfW(Dyn) *)(loaded->dlpi_addr + segment->p_vaddr);
  module->relocations = find_table(loaded, section, DT_RELA, DT_RELASZ);
  module->symbol_names = find_table(loaded, section, DT_STRTAB, DT_STRSZ);
  ElfW(Addr) names = module->symbol_names.begin;
  if (!names) return;
  for (const ElfW(Dyn) *entry = section; entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == DT_NEEDED && strstr((const char *)names + entry->d_un.d_val, RUNTIME_NAME))
      module->needs_runtime = true;
}

bool module_mentions(const struct module *module, const char *text) {
  struct address_range names = module->symbol_names;
  return names.begin &&
         memmem((const char *)names.begin, names.end - names.begin, text, strlen(text));
}

bool module_holds_text(const struct module *module, const char *text) {
  struct address_range range = module->constants;
  return range.begin &&
         memmem((const char *)range.begin, range.end - range.begin, text, strlen(text) + 1);
}

static struct module describe(const struct dl_phdr_info *loaded) {
  const char *slash = strrchr(loaded->dlpi_name, '/');
  struct module module = {.name = slash ? slash + 1 : loaded->dlpi_name};
  read_dynamic_section(loaded, &module);
  module.is_ours = strncmp(module.name, OUR_PREFIX, strlen(OUR_PREFIX)) == 0 ||
                   strstr(loaded->dlpi_name, ANALYZER_NAME);
  for (int i = 0; i < loaded->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &loaded->dlpi_phdr[i];
    uintptr_t begin = loaded->dlpi_addr + segment->p_vaddr;
    if (segment->p_type == PT_TLS) module.thread_local_bytes = segment->p_memsz;
    if (segment->p_type != PT_LOAD) continue;
    if (!module.whole.end) module.whole.begin = begin;
    module.whole.end = begin + segment->p_memsz;
    if ((segment->p_flags & (PF_R | PF_W)) == PF_R)
      module.constants = (struct address_range){begin, module.whole.end};
    if (!(segment->p_flags & PF_W))
      module.code_bytes += segment->p_memsz;
    else
      module.data =
          (struct address_range){module.data.end ? module.data.begin : begin, module.whole.end};
  }
  uintptr_t thread_locals = (uintptr_t)loaded->dlpi_tls_data;
  if (thread_locals)
    module.thread_locals =
        (struct address_range){thread_locals, thread_locals + module.thread_local_bytes};
  return module;
}

struct search {
  bool (*visit)(const struct module *); /* if null, the search is for the address */
  uintptr_t address;
  struct module last;
};

static int examine(struct dl_phdr_info *loaded, size_t size, void *state) {
  (void)size;
  struct search *search = state;
  search->last = describe(loaded);
  return search->visit ? search->visit(&search->last)
                       : range_holds(search->last.whole, search->address);
}

bool modules_visit(bool (*visit)(const struct module *)) {
  return dl_iterate_phdr(examine, &(struct search){.visit = visit});
}

bool module_at(uintptr_t address, struct module *found) {
  struct search search = {.address = address};
  bool is_there = dl_iterate_phdr(examine, &search);
  *found = search.last;
  return is_there;
}

static bool is_instrumented(const struct module *module) {
  return module->needs_runtime && !module->is_ours;
}

bool modules_need_runtime(void) { return modules_visit(is_instrumented); }

void modules_runtime_path(char path[PATH_MAX]) {
  static const char inside_runtime = 0;
  Dl_info runtime;
  if (!dladdr(&inside_runtime, &runtime) || !realpath(runtime.dli_fname, path)) path[0] = '\0';
}

void modules_analyzer_path(char path[PATH_MAX]) {
  modules_runtime_path(path);
  char *last_slash = strrchr(path, '/');
  size_t folder_length = last_slash ? (size_t)(last_slash + 1 - path) : 0;
  (void)snprintf(path + folder_length, PATH_MAX - folder_length, "%s", ANALYZER_NAME);
}
