/* Each program here holds several scenarios, and its first argument picks one. Nothing in this
 * header touches the heap, so the scenarios' figures are exact. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <cilk/cilk.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define UNUSED __attribute__((unused))

static UNUSED void say(const char *format, ...) {
  char line[512];
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(line, sizeof line - 1, format, arguments);
  va_end(arguments);
  line[length] = '\n';
  if (write(STDOUT_FILENO, line, length + 1) < 0) _exit(98);
}

#define CHECK(condition) ((condition) ? (void)0 : (say("line %d: %s", __LINE__, #condition), _exit(99)))

/* Keeps the compiler from dropping or reasoning about an allocation. */
static UNUSED void *keep(void *block) {
  __asm__ volatile("" : "+r"(block) : : "memory");
  return block;
}

static UNUSED void touch(size_t bytes) { free(keep(malloc(bytes))); }

/* H(p) is 1000 p, up to p = 8. */
static UNUSED void eight_tasks(void) {
  cilk_for (int i = 0; i < 8; i++) touch(1000);
}

/* Many ringfuls of records. H(p) is 10 p. */
static UNUSED void flood(void) {
  cilk_for (int i = 0; i < 700000; i++) touch(10);
}

struct scenario {
  const char *name;
  void (*run)(void);
};

static UNUSED char **arguments;

#define S(name) {#name, name}
#define SCENARIOS(...)                                                                             \
  int main(int count, char **words) {                                                              \
    static const struct scenario all[] = {__VA_ARGS__};                                            \
    arguments = words;                                                                             \
    for (size_t i = 0; count > 1 && i < sizeof all / sizeof *all; i++)                             \
      if (strcmp(all[i].name, words[1]) == 0) return all[i].run(), 0;                              \
    return 97;                                                                                     \
  }
