/* The hooks that say nothing about the heap or the tasks. cilkmem-cc turns them off, but an object
 * built with plain -fcsi calls them. They may take any arguments, as they read none. */

static void ignore(void) {}

#define IGNORED(hook)                                                                              \
  __attribute__((alias("ignore"), visibility("default"))) void __csi_##hook(void)

IGNORED(after_alloca);
IGNORED(after_allocfn);
IGNORED(after_call);
IGNORED(after_free);
IGNORED(after_load);
IGNORED(after_loop);
IGNORED(after_store);
IGNORED(bb_entry);
IGNORED(bb_exit);
IGNORED(before_alloca);
IGNORED(before_allocfn);
IGNORED(before_call);
IGNORED(before_free);
IGNORED(before_load);
IGNORED(before_loop);
IGNORED(before_store);
IGNORED(loopbody_entry);
IGNORED(loopbody_exit);
IGNORED(unit_init);
