/* Erases the Cilk keywords. The program is then serial, and its report says so. */
#ifndef CILKMEM_CILK_STUB_H
#define CILKMEM_CILK_STUB_H
#pragma GCC system_header

#include <cilk/cilk.h>
#include <cilkmem/shim.h>

#define _Cilk_spawn
#define _Cilk_sync
#define _Cilk_for for
#define _Cilk_scope
#define _Hyperobject(...)

__attribute__((__constructor__)) static void cilkmem_warn_of_stub(void) {
  cilkmem_warn("a source file includes cilk/cilk_stub.h, which erases its Cilk keywords: that code "
               "was analyzed as serial, so the figures may be too low");
}

#endif
