/* Four spawns, as the hooks that OpenCilk 2.1 would call for them. */
#include <stdint.h>
#include <stdlib.h>

void __csi_func_entry(int64_t function, uint64_t properties);
void __csi_func_exit(int64_t exit, int64_t function, uint64_t properties);
void __csi_detach(int64_t detach, unsigned region, uint64_t properties);
void __csi_task(int64_t task, int64_t detach, uint64_t properties);
void __csi_task_exit(int64_t exit, int64_t task, int64_t detach, unsigned region, uint64_t properties);
void __csi_detach_continue(int64_t resume, int64_t detach, unsigned region, uint64_t properties);
void __csi_before_sync(int64_t sync, unsigned region);
void __csi_after_sync(int64_t sync, unsigned region);

enum { MAY_SPAWN = 1, ONE_SYNC_REGION = 1 << 8 };

void *volatile sink;

int main(void) {
  __csi_func_entry(0, MAY_SPAWN | ONE_SYNC_REGION);
  sink = malloc(70); /* main: 70 */
  for (int i = 0; i < 4; i++) {
    __csi_detach(0, 0, 0);
    __csi_task(0, 0, 0);
    free(sink = malloc(900)); /* main: 900 per task */
    __csi_task_exit(0, 0, 0, 0, 0);
    __csi_detach_continue(0, 0, 0, 0);
  }
  __csi_before_sync(0, 0);
  __csi_after_sync(0, 0);
  __csi_func_exit(0, 0, MAY_SPAWN);
}
