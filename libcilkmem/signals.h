/* Saves the report when a signal ends the program, and keeps Go out of the program's signals.
 *
 * Our handler stands in for the default action only. A program's own handlers are never wrapped,
 * and the interposer shows SIG_DFL wherever ours is installed. */
#ifndef CILKMEM_SIGNALS_H
#define CILKMEM_SIGNALS_H

#include <signal.h>
#include <stdbool.h>

/* Stands in for every watched signal whose action is still the default. */
void signals_watch(void);

/* Stands in again, after the program has reset a signal to its default. */
void signals_watch_again(int signal);

bool signals_is_stand_in(void (*handler)(int));

/* The C library's sigaction. */
int signals_next_sigaction(int signal, const struct sigaction *action, struct sigaction *old);

/* Called by a private thread, with all signals blocked, before it enters Go. */
void signals_keep_blocked_under_go(void);

#endif
