/* What a compiler shim needs from the runtime besides the events. Not for programs. */
#ifndef CILKMEM_SHIM_H
#define CILKMEM_SHIM_H

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* Adds a warning to the report, once for each distinct text. The text is copied. */
void cilkmem_warn(const char *text);

/* Withholds every figure: the run ends with this error in place of a report. */
void cilkmem_fail(const char *cause);

/* Allocations of this thread between the two calls are not counted. Pairs may nest. */
void cilkmem_ignore_begin(void);
void cilkmem_ignore_end(void);

/* Allocations made directly by the code in [begin, end) are not counted. One range is kept. */
void cilkmem_ignore_code(const char *begin, const char *end);

/* Whether the calling thread is the one whose events are analyzed. */
int cilkmem_is_analyzed_thread(void);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
