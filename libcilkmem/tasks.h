/* The open tasks and scopes that have touched the heap. The hooks in cilkmem/events.h call here. */
#ifndef CILKMEM_TASKS_H
#define CILKMEM_TASKS_H

#include <stdbool.h>

/* Called by the thread that is to be analyzed. */
void tasks_adopt_thread(void);

/* Whether the analyzed thread is inside a spawned child or a loop iteration. */
bool tasks_any_open(void);

bool tasks_ever_opened(void);

#endif
