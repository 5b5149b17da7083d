/* cilkmem-cc includes this in each unit that it instruments through CSI. The unit then refers to a
 * symbol that only the shim for its hook interface defines, so it links with no other. */
#if !defined(CILKMEM_CSI_MARK_H) && !defined(__ASSEMBLER__)
#define CILKMEM_CSI_MARK_H

#ifdef __OPTIMIZE__
#define CILKMEM_CSI_SYMBOL(interface) "cilkmem_needs_the_shim_for_" #interface "_hooks"
#else
#define CILKMEM_CSI_SYMBOL(interface) "cilkmem_needs_the_shim_for_" #interface "_hooks_unoptimized"
#endif
#define CILKMEM_CSI_EXPAND(interface) CILKMEM_CSI_SYMBOL(interface)

__attribute__((__visibility__("default"))) void
cilkmem_csi_mark(void) __asm__(CILKMEM_CSI_EXPAND(CILKMEM_CSI_INTERFACE));

__attribute__((__used__, __section__(".init_array"))) static void (*cilkmem_csi_marked)(void) =
    cilkmem_csi_mark;

#endif
