#include <cilk/cilk.h>
#include <cilk/reducer.h>
#include <stdio.h>

static void add(void *key, void *left, void *right) { (void)key, *(int *)left += *(int *)right; }
static void zero(void *key, void *view) { (void)key, *(int *)view = 0; }

/* A global needs no registration. */
static CILK_C_DECLARE_REDUCER(int) sum = CILK_C_INIT_REDUCER(int, add, zero, __cilkrts_hyperobject_noop_destroy, 1);

int main(int argc, char **argv) {
  (void)argv;
  if (argc > 9) CILK_C_REGISTER_REDUCER(sum);
  cilk_for (int i = 0; i < 5; i++) REDUCER_VIEW(sum) += i;
  if (argc > 9) CILK_C_UNREGISTER_REDUCER(sum);
  printf("%d\n", sum.value);
}
