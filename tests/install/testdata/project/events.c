#include <cilkmem.h>
#include <stdlib.h>

int main(void) {
  cilkmem_scope loop = CILKMEM_SCOPE_INIT;
  for (int i = 0; i < 3; i++) {
    cilkmem_task_begin();
    void *volatile block = malloc(1000);
    free(block);
    cilkmem_iteration_end(&loop);
  }
  cilkmem_sync(&loop);
  return 0;
}
