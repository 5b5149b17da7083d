#include "environment.h"

#include <string.h>

/* Each can make the Go runtime print, crash or grow without bound. */
static struct {
  const char *prefix;
  char **slot;
  char *entry;
} hidden[] = {{.prefix = "GODEBUG="},
              {.prefix = "GOGC="},
              {.prefix = "GOMAXPROCS="},
              {.prefix = "GOMEMLIMIT="},
              {.prefix = "GOTRACEBACK="}};

enum { HIDDEN_COUNT = sizeof hidden / sizeof *hidden, BEFORE_GO = 101 };

/* Go finds its variables after the arguments, wherever environ may point by now. */
__attribute__((constructor(BEFORE_GO))) static void hide_go_variables(int count, char **arguments) {
  static char placeholder[] = "GO_HIDDEN=";
  for (char **slot = arguments ? arguments + count + 1 : NULL; slot && *slot; slot++) {
    for (int i = 0; i < HIDDEN_COUNT; i++) {
      if (hidden[i].slot || strncmp(*slot, hidden[i].prefix, strlen(hidden[i].prefix)) != 0)
        continue;
      hidden[i].slot = slot;
      hidden[i].entry = *slot;
      *slot = placeholder;
    }
  }
}

void restore_go_variables(void) {
  for (int i = 0; i < HIDDEN_COUNT; i++)
    if (hidden[i].slot) *hidden[i].slot = hidden[i].entry;
}
