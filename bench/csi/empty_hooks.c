/* Hooks that return at once: the least that a CSI tool in a shared library can cost. */

static void nothing(void) {}

#define EMPTY(hook) __attribute__((alias("nothing"))) void __csi_##hook(void)

EMPTY(after_sync);
EMPTY(before_sync);
EMPTY(detach);
EMPTY(detach_continue);
EMPTY(func_entry);
EMPTY(func_exit);
EMPTY(task);
EMPTY(task_exit);
