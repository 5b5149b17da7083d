/* Shows the program SIG_DFL wherever our handler stands in for it. */
#include "libcilkmem/signals.h"
#include "next.h"

#include <string.h>

EXPORTED int sigaction(int number, const struct sigaction *action, struct sigaction *old) {
  bool resets = action && action->sa_handler == SIG_DFL;
  if (signals_next_sigaction(number, action, old) != 0) return -1;
  if (old && signals_is_stand_in(old->sa_handler)) memset(old, 0, sizeof *old);
  if (resets) signals_watch_again(number);
  return 0;
}

typedef sighandler_t signal_function(int, sighandler_t);

static signal_function *next_signal;
static signal_function *next_sysv_signal;

/* Found early, since dlsym is not safe in the handlers that call signal. */
__attribute__((constructor)) static void find_signal_functions(void) {
  next_signal = NEXT_FUNCTION(signal);
  next_sysv_signal = NEXT_FUNCTION(__sysv_signal);
}

static sighandler_t set_handler(signal_function *const *next, int number, sighandler_t handler) {
  if (!*next) find_signal_functions();
  sighandler_t old = (*next)(number, handler);
  if (old != SIG_ERR && handler == SIG_DFL) signals_watch_again(number);
  return signals_is_stand_in(old) ? SIG_DFL : old;
}

EXPORTED sighandler_t signal(int number, sighandler_t handler) {
  return set_handler(&next_signal, number, handler);
}

/* What signal means under a strict -std=c99 or c11. */
EXPORTED sighandler_t __sysv_signal(int number, sighandler_t handler) {
  return set_handler(&next_sysv_signal, number, handler);
}
