/* The threads that run the analyzer, hidden from the program: they have their own descriptor
 * table and heap, and take none of its signals. */
#ifndef CILKMEM_PRIVATE_THREADS_H
#define CILKMEM_PRIVATE_THREADS_H

/* Makes the Go runtime's first thread start one more, which shares its descriptor table. */
void private_threads_add_companion(void *(*run)(void *));

/* Makes the process exit if the calling thread ends by pthread_exit and the program's other
 * threads end too. Ours would keep it alive for ever. */
void private_threads_end_with_program(void);

#endif
