/* cilkmem-cc includes this in a unit whose macros define the Cilk keywords away. */
#if !defined(CILKMEM_ERASED_H) && !defined(__ASSEMBLER__)
#define CILKMEM_ERASED_H

#include <cilkmem/shim.h>

__attribute__((__constructor__)) static void cilkmem_warn_of_erased_keywords(void) {
  cilkmem_warn("Macros erased the Cilk keywords of some source files, which were then analyzed as "
               "serial code. The figures may be too low: turn on the project's Cilk build.");
}

#endif
