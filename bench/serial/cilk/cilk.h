/* Erases the keywords, for the plain serial builds that are the baseline. */
#define cilk_spawn
#define cilk_sync
#define cilk_scope
#define cilk_for for
