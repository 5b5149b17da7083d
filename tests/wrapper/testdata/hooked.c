/* What a compiler with the hooks of OpenCilk 2.1 makes of one burst spawned beside another. */
#include <stdlib.h>

void __csi_func_entry(long, long), __csi_func_exit(long, long, long);
void __csi_detach(long, unsigned, long), __csi_detach_continue(long, long, unsigned, long);
void __csi_task(long, long, long), __csi_task_exit(long, long, long, unsigned, long);
void __csi_before_sync(long, unsigned), __csi_after_sync(long, unsigned);

static void burst(size_t bytes) {
  void *volatile block = malloc(bytes);
  free(block);
}

int main(void) {
  __csi_func_entry(0, 1 << 8);
  __csi_detach(0, 0, 0);
  __csi_task(0, 0, 0);
  burst(1000);
  __csi_task_exit(0, 0, 0, 0, 0);
  __csi_detach_continue(0, 0, 0, 0);
  burst(3000);
  __csi_before_sync(0, 0);
  __csi_after_sync(0, 0);
  __csi_func_exit(0, 0, 1);
  return 0;
}
