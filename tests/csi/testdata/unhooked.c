/* Cilk code as a compiler makes it without CSI. */
void __cilkrts_sync(void);
void join(void) { __cilkrts_sync(); }
