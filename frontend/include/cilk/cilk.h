/* The Cilk keywords. Both spellings work without this header; programs test for the macros. */
#ifndef CILKMEM_CILK_H
#define CILKMEM_CILK_H

#define cilk_spawn _Cilk_spawn
#define cilk_sync _Cilk_sync
#define cilk_for _Cilk_for
#define cilk_scope _Cilk_scope
#define cilk_reducer _Hyperobject

#endif
