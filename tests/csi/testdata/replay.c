/* Calls the CSI hooks and the allocator as a script says. Each line is a word and three numbers: an
 * id or a size, a region, and properties. Build with -DTAPIR, -DHAS_SPAWNED or -DSYNC_REG. */
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef SYNC_REG
typedef unsigned region_t;
void __csi_detach(int64_t, region_t, uint64_t);
void __csi_task_exit(int64_t, int64_t, int64_t, region_t, uint64_t);
void __csi_detach_continue(int64_t, int64_t, region_t, uint64_t);
#define DETACH() __csi_detach(id, region, bits)
#define TASK_EXIT() __csi_task_exit(id, id, id, region, bits)
#define CONTINUE() __csi_detach_continue(id, id, region, bits)
#else
typedef const int32_t *region_t;
void __csi_detach(int64_t, region_t);
void __csi_task_exit(int64_t, int64_t, int64_t, uint64_t);
void __csi_detach_continue(int64_t, int64_t, uint64_t);
#define DETACH() __csi_detach(id, region)
#define TASK_EXIT() __csi_task_exit(id, id, id, bits)
#ifdef TAPIR
#define CONTINUE() __csi_detach_continue(id, id, UINT64_MAX) /* the register holds junk */
#else
#define CONTINUE() __csi_detach_continue(id, id, bits)
#endif
#endif
void __csi_init(void);
void __csi_func_entry(int64_t, uint64_t);
void __csi_func_exit(int64_t, int64_t, uint64_t);
void __csi_task(int64_t, int64_t, uint64_t);
void __csi_before_sync(int64_t, region_t);
void __csi_after_sync(int64_t, region_t);

static struct {
  void *volatile address;
  int64_t size;
} blocks[1 << 18];
static size_t block_count;

static void release(int64_t size) {
  for (size_t i = block_count; i-- > 0;) {
    if (blocks[i].size != size || !blocks[i].address) continue;
    free(blocks[i].address);
    blocks[i].address = NULL;
    while (block_count > 0 && !blocks[block_count - 1].address) block_count--;
    return;
  }
  abort();
}

int main(int argc, char **argv) {
  __csi_init();
  int script = open(argv[argc - 1], O_RDONLY);
  off_t length = lseek(script, 0, SEEK_END);
  char *next = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE, script, 0);
  for (char *end = next + length; next < end; next++) {
    const char *word = strsep(&next, " ");
    int64_t id = strtoll(next, &next, 0);
    region_t region = (region_t)strtoull(next, &next, 0);
    uint64_t bits = strtoull(next, &next, 0);
    if (!strcmp(word, "func_entry")) __csi_func_entry(id, bits);
    else if (!strcmp(word, "func_exit")) __csi_func_exit(id, id, bits);
    else if (!strcmp(word, "detach")) DETACH();
    else if (!strcmp(word, "task")) __csi_task(id, id, bits);
    else if (!strcmp(word, "task_exit")) TASK_EXIT();
    else if (!strcmp(word, "detach_continue")) CONTINUE();
    else if (!strcmp(word, "before_sync")) __csi_before_sync(id, region);
    else if (!strcmp(word, "after_sync")) __csi_after_sync(id, region);
    else if (!strcmp(word, "alloc")) blocks[block_count].size = id, blocks[block_count++].address = malloc(id);
    else if (!strcmp(word, "free")) release(id);
    else if (!strcmp(word, "exit")) exit(0);
    else abort();
  }
}
