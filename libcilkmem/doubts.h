/* Collects what the report must warn about. */
#ifndef CILKMEM_DOUBTS_H
#define CILKMEM_DOUBTS_H

#include "analyzer.h"
#include "compiler.h"

extern INTERNAL struct cilkmem_doubts doubts;

#define RAISE_DOUBT(flag) __atomic_store_n(&doubts.flag, true, __ATOMIC_RELAXED)
#define ADD_DOUBT(counter, amount) __atomic_fetch_add(&doubts.counter, amount, __ATOMIC_RELAXED)

/* Prints "cilkmem: ", the text and a newline to stderr, with no use of the heap or of stdio. */
__attribute__((format(printf, 1, 2))) void print_line(const char *format, ...);

#endif
