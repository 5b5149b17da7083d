/* Questions about the loaded executable and libraries. */
#ifndef CILKMEM_MODULES_H
#define CILKMEM_MODULES_H

#include <limits.h>
#include <stdbool.h>

/* Whether any module was linked with the runtime, as opposed to having it preloaded. */
bool modules_need_runtime(void);

/* Finds the analyzer library beside the runtime. */
void modules_analyzer_path(char path[PATH_MAX]);

#endif
