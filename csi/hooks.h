/* The hooks that a CSI compiler calls. The names are the same in every release and the arguments
 * are not, so the shim is built once for each interface, with one of these defined:
 *
 *   CSI_TAPIR        Tapir/LLVM 8
 *   CSI_HAS_SPAWNED  OpenCilk 1.0 to 2.0, and the first previews of 2.1
 *   CSI_SYNC_REG     OpenCilk 2.1 and later
 */
#ifndef CILKMEM_CSI_HOOKS_H
#define CILKMEM_CSI_HOOKS_H

#include <stdint.h>

/* Negative in the placeholder calls that shared exception landing pads make. */
typedef int64_t csi_id;
typedef uint64_t csi_properties;

#ifdef CSI_TAPIR
enum { CSI_ENTRY_MAY_SPAWN = 1 };
#else
enum { CSI_ENTRY_MAY_SPAWN = 1 << 8 };
#endif
enum { CSI_EXIT_MAY_SPAWN = 1, CSI_TASK_IS_LOOP_BODY = 1, CSI_CONTINUE_IS_UNWIND = 1 };

/* One of a unit's tables of instrumented places. The unit adds *first_id to its own numbering. */
typedef struct csi_table {
  int64_t length;
  csi_id *first_id;
  const struct csi_source_location *entries;
} csi_table;

enum { CSI_TABLES = 16 };

struct csi_size_table;

#pragma GCC visibility push(default)

void __csi_init(void);
void __csirt_unit_init(const char *name, const csi_table *tables,
                       const struct csi_size_table *sizes, void (*init_call_sites)(void));

void __csi_func_entry(csi_id function, csi_properties properties);
void __csi_func_exit(csi_id exit, csi_id function, csi_properties properties);
void __csi_task(csi_id task, csi_id detach, csi_properties properties);

#ifdef CSI_SYNC_REG
/* Regions are numbered within each function or task. */
typedef unsigned csi_region;
void __csi_detach(csi_id detach, csi_region region, csi_properties properties);
void __csi_task_exit(csi_id exit, csi_id task, csi_id detach, csi_region region,
                     csi_properties properties);
void __csi_detach_continue(csi_id resume, csi_id detach, csi_region region,
                           csi_properties properties);
#else
/* A region is known by the address of a word in its frame. */
typedef const int32_t *csi_region;
void __csi_detach(csi_id detach, csi_region region);
void __csi_task_exit(csi_id exit, csi_id task, csi_id detach, csi_properties properties);
#ifdef CSI_TAPIR
void __csi_detach_continue(csi_id resume, csi_id detach);
#else
void __csi_detach_continue(csi_id resume, csi_id detach, csi_properties properties);
#endif
#endif

void __csi_before_sync(csi_id sync, csi_region region);
void __csi_after_sync(csi_id sync, csi_region region);

#pragma GCC visibility pop

#endif
