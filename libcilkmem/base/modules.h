/* Questions about the loaded executable and libraries. */
#ifndef CILKMEM_MODULES_H
#define CILKMEM_MODULES_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct address_range {
  uintptr_t begin, end;
};

static inline bool range_holds(struct address_range range, uintptr_t address) {
  return address - range.begin < range.end - range.begin;
}

struct module {
  const char *name; /* without its folder; empty for the program */
  bool is_ours;
  bool needs_runtime; /* linked with the runtime, as opposed to having it preloaded */
  struct address_range whole;
  struct address_range data;          /* its writable segments */
  struct address_range thread_locals; /* the calling thread's; empty until it has them */
  struct address_range symbol_names;
  struct address_range relocations;
  struct address_range constants; /* its last segment that is not writable */
  size_t thread_local_bytes;
  size_t code_bytes; /* of all that is not writable */
};

/* Shows each module to `visit`, until that returns true. Returns whether it did. */
bool modules_visit(bool (*visit)(const struct module *));

/* Returns false if no module holds the address. */
bool module_at(uintptr_t address, struct module *found);

/* Whether the name of a symbol that it imports or exports holds the text. */
bool module_mentions(const struct module *module, const char *text);

/* Whether it has a string constant that ends in the text. */
bool module_holds_text(const struct module *module, const char *text);

bool modules_need_runtime(void);

/* Finds the analyzer library beside the runtime. */
void modules_analyzer_path(char path[PATH_MAX]);
void modules_runtime_path(char path[PATH_MAX]);

#endif
