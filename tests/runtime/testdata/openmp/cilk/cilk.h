/* The keywords as OpenMP tasks, for programs whose spawns are plain calls. */
#define cilk_spawn _Pragma("omp task")
#define cilk_sync _Pragma("omp taskwait")
#define cilk_for _Pragma("omp taskloop grainsize(1) default(shared)") for
