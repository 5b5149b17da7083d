/* usage: blocks turn|parallel [ENDING]
 * Uses two blocks of 90 MB. ENDING is _exit, abort, term, kill or an exit status. */
#include <cilk/cilk.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void use(size_t bytes) {
  void *volatile block = malloc(bytes);
  free(block);
}

static void work_until_the_trace_has_batches(void) {
  struct stat trace;
  while (stat(getenv("CILKMEM_TRACE"), &trace) == 0 && trace.st_size < 100000)
    for (int i = 0; i < 1000; i++) use(1);
}

int main(int argc, char **argv) {
  if (strcmp(argv[1], "parallel") == 0) {
    cilk_spawn use(90000000);
  } else {
    use(90000000);
  }
  use(90000000);
  cilk_sync;

  const char *ending = argc > 2 ? argv[2] : "0";
  if (strcmp(ending, "_exit") == 0) _exit(0);
  if (strcmp(ending, "abort") == 0) abort();
  if (strcmp(ending, "term") == 0) raise(SIGTERM);
  if (strcmp(ending, "kill") == 0) {
    work_until_the_trace_has_batches();
    raise(SIGKILL);
  }
  return atoi(ending);
}
