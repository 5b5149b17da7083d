/* The three libraries of host.c. */
#include <stdlib.h>

static void *volatile sink;

#if defined(linked)
void linked_task(void) { free(sink = malloc(90000)); /* linked_task: 90000 per task */ }
#elif defined(first)
void start(void) { sink = malloc(1111); /* start: 1111 */ }
#else
void start(void) { sink = malloc(2222); /* start: 2222 */ }
#endif
