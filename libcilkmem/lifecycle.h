/* The start and the end of a run. */
#ifndef CILKMEM_LIFECYCLE_H
#define CILKMEM_LIFECYCLE_H

#include "analyzer.h"

/* Makes the calling thread the analyzed one. The first allocation does this, long before any
 * constructor may have run. */
void lifecycle_adopt_thread(void);

/* Starts the analyzer unless it has started. Ends the process if the settings are bad. Returns
 * false if it is too early: the C library itself has not started. */
bool lifecycle_start(void);

/* Ends the process with a message if main has not begun, and otherwise does nothing. */
void lifecycle_refuse_if_starting(const char *problem, const char *cause);

/* Writes the report, once. Returns the status to exit with. Safe in a signal handler. */
int lifecycle_finish(enum cilkmem_end_cause cause, int status);

/* Warns, once, that exec is about to discard the run. */
void lifecycle_announce_exec(void);

/* False in a forked child, which has none of the analyzer's threads. */
bool lifecycle_owns_process(void);

#endif
