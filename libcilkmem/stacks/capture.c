/* Walks the stack: by cached rules on x86-64, and otherwise with libgcc. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "libcilkmem/stacks/path.h"
#include "libcilkmem/stacks/stacks.h"
#include "libcilkmem/stacks/steps.h"

#include <errno.h>
#include <stddef.h>
#include <string.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

enum { CACHE_BITS = 12, CACHE_SIZE = 1 << CACHE_BITS };

/* The rule is copied here to keep one load off the chain that leads from frame to frame. */
static struct cached {
  uintptr_t pc;
  struct stacks_rule rule;
  const struct stacks_location *location;
} __attribute__((aligned(32))) cache[CACHE_SIZE];

static struct stacks_step steps[STACKS_STEPS];

/* glibc unloads its own modules without calling dlclose. Their addresses get new code only after
 * the loader has allocated, so its frames are never cached and each leads to this check. */
static __attribute__((noinline)) bool refill(struct cached *entry, uintptr_t pc,
                                             uintptr_t function) {
  if (stacks_modules_were_unloaded()) cilkmem_stacks_forget_modules();
  const struct stacks_location *location = stacks_location_at(pc, function);
  if (!location) return false;
  *entry = (struct cached){location->module->is_loader ? ~pc : pc, location->rule, location};
  return true;
}

static inline const struct cached *look_up(uintptr_t pc, uintptr_t function) {
  struct cached *entry = &cache[(pc ^ pc >> CACHE_BITS) % CACHE_SIZE];
  if (__builtin_expect(entry->pc != pc, 0) && !refill(entry, pc, function)) return NULL;
  return entry->location ? entry : NULL;
}

static inline struct stacks_path new_path(void) {
  static const struct cilkmem_frame *frames[STACKS_MAX_DEPTH];
  static uint64_t captures;
  return (struct stacks_path){.frames = frames, .capture = ++captures, .patience = STACKS_PATIENCE};
}

static _Unwind_Reason_Code add_libgcc_frame(struct _Unwind_Context *context, void *path) {
  int interrupted = 0;
  uintptr_t pc = _Unwind_GetIPInfo(context, &interrupted);
  const struct cached *entry = look_up(pc - !interrupted, _Unwind_GetRegionStart(context));
  return entry && stacks_path_add(path, entry->location) ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static uint32_t capture_with_libgcc(void) {
  struct stacks_path path = new_path();
  _Unwind_Backtrace(add_libgcc_frame, &path);
  return stacks_site_of(path);
}

#ifdef __x86_64__

enum {
  PAGE_BITS = 12,
  LAST_SLOT = (1 << PAGE_BITS) - sizeof(uintptr_t),
  KNOWN_PAGES = 1024,
  KERNEL_SIGSET_BYTES = 8
};

struct registers {
  uintptr_t pc, sp, bp;
  uintptr_t readable_page;
};

/* Unwind information can be wrong, and a walk may cross between fibers, so no stack bounds apply.
 * Instead the kernel tries each new page: it reads the mask before it rejects the operation. */
static __attribute__((noinline)) bool is_readable(uintptr_t page) {
  static uintptr_t known[KNOWN_PAGES];
  if (!page) return false;
  if (known[page % KNOWN_PAGES] == page) return true;
  syscall(SYS_rt_sigprocmask, -1, page << PAGE_BITS, NULL, KERNEL_SIGSET_BYTES);
  if (errno == EFAULT) return false;
  known[page % KNOWN_PAGES] = page;
  return true;
}

static inline __attribute__((always_inline)) bool load(struct registers *frame, uintptr_t address,
                                                       uintptr_t *value) {
  if (address % sizeof *value) return false;
  if (__builtin_expect(address >> PAGE_BITS != frame->readable_page, 0)) {
    if (!is_readable(address >> PAGE_BITS)) return false;
    frame->readable_page = address >> PAGE_BITS;
  }
  *value = *(const uintptr_t *)address;
  return true;
}

static inline uintptr_t register_slot(uintptr_t context, int name) {
  return context + offsetof(ucontext_t, uc_mcontext.gregs) + (size_t)name * sizeof(greg_t);
}

static inline __attribute__((always_inline)) bool step_to_caller(struct registers *frame,
                                                                 struct stacks_rule rule) {
  uintptr_t sp = frame->sp;
  if (__builtin_expect(rule.kind <= STACKS_RULE_BP, 1)) {
    sp = (rule.kind == STACKS_RULE_SP ? sp : frame->bp) + (uintptr_t)rule.offset;
    if (rule.saved_bp && !load(frame, sp + (uintptr_t)rule.saved_bp, &frame->bp)) return false;
  } else if (rule.kind == STACKS_RULE_REALIGNED) {
    if (!load(frame, frame->bp + (uintptr_t)rule.offset, &sp)) return false;
    if (!load(frame, frame->bp, &frame->bp)) return false;
  } else {
    return rule.kind == STACKS_RULE_SIGNAL && load(frame, register_slot(sp, REG_RIP), &frame->pc) &&
           load(frame, register_slot(sp, REG_RBP), &frame->bp) &&
           load(frame, register_slot(sp, REG_RSP), &frame->sp);
  }
  frame->sp = sp;
  if (!load(frame, sp - sizeof frame->pc, &frame->pc)) return false;
  frame->pc--; /* from the return address back into the call */
  return true;
}

/* libgcc calls malloc while it holds the lock that a backtrace would take. */
static bool called_from_libgcc(const struct cilkmem_frame *const *frames, uint32_t depth) {
  for (uint32_t i = 0; i < depth; i++)
    if (((const struct stacks_location *)frames[i])->module->is_unwinder) return true;
  return false;
}

/* Returns the step for a frame that the path has just taken in, at the given cost. */
static struct stacks_step *remember(uint64_t from, uintptr_t pc, struct stacks_rule rule,
                                    int32_t cost) {
  static uint64_t paths = STACKS_EMPTY_PATH;
  struct stacks_step *step = stacks_step_slot(steps, from, pc);
  if (!stacks_step_matches(step, from, pc))
    *step = (struct stacks_step){.pc = pc,
                                 .from = from,
                                 .to = cost ? from : ++paths,
                                 .rule = rule,
                                 .next = step,
                                 .cost = cost};
  return step;
}

/* Builds the path, and remembers the steps unless a frame must be looked at every time. */
static __attribute__((noinline)) uint32_t walk(struct registers frame) {
  struct stacks_path path = new_path();
  struct stacks_step *step = NULL;
  uint64_t from = STACKS_EMPTY_PATH;
  bool repeatable = true;
  for (bool more = true; more;) {
    const struct cached *entry = look_up(frame.pc, 0);
    if (!entry) return stacks_site_of(path);
    int32_t patience = path.patience;
    more = stacks_path_add(&path, entry->location);
    repeatable &= !entry->location->module->is_loader && entry->rule.kind != STACKS_RULE_FOREIGN;
    if (repeatable) {
      int32_t cost = path.depth == STACKS_MAX_DEPTH ? STACKS_PATIENCE : patience - path.patience;
      step = remember(from, frame.pc, entry->rule, cost);
      from = step->to;
    }
    if (more && entry->rule.kind == STACKS_RULE_FOREIGN &&
        !called_from_libgcc(path.frames, path.depth))
      return capture_with_libgcc();
    more = more && step_to_caller(&frame, entry->rule);
  }
  uint32_t site = stacks_site_of(path);
  if (repeatable) step->site = site;
  return site;
}

static inline bool same_rule(const struct stacks_rule *a, const struct stacks_rule *b) {
  return a->offset == b->offset && a->saved_bp == b->saved_bp && a->kind == b->kind;
}

/* Passes the frames of a recursion that all have the size of step's, and returns the last one's
 * step. Since the size is known, the processor can read many frames at once. */
static inline __attribute__((always_inline)) struct stacks_step *
pass_recursion(struct registers *frame, struct stacks_step *step, int32_t *patience) {
  const struct stacks_step *model = step;
  const uintptr_t size = (uintptr_t)model->rule.offset;
  const uintptr_t page = frame->readable_page << PAGE_BITS;
  uintptr_t sp = frame->sp;
  /* Most recursions call themselves from one place, and those frames need no look-up. */
  for (; *patience > STACKS_PROGRAM_FRAME_COST;
       sp += size, *patience -= STACKS_PROGRAM_FRAME_COST) {
    uintptr_t slot = sp + size - sizeof frame->pc;
    if (slot - page > LAST_SLOT || *(const uintptr_t *)slot - 1 != model->pc) break;
  }
  for (; *patience > STACKS_PROGRAM_FRAME_COST;
       sp += size, *patience -= STACKS_PROGRAM_FRAME_COST) {
    uintptr_t slot = sp + size - sizeof frame->pc;
    if (slot - page > LAST_SLOT) break;
    uintptr_t pc = *(const uintptr_t *)slot - 1;
    struct stacks_step *next = stacks_step_slot(steps, model->to, pc);
    if (!stacks_step_matches(next, model->to, pc) || next->cost != STACKS_PROGRAM_FRAME_COST ||
        !same_rule(&next->rule, &model->rule))
      break;
    step = next;
  }
  frame->sp = sp;
  return step;
}

/* Follows known steps, and returns 0 if they do not lead to a site. */
static inline __attribute__((always_inline)) uint32_t retrace(struct registers frame) {
  static struct stacks_step start = {.to = STACKS_EMPTY_PATH, .next = steps};
  int32_t patience = STACKS_PATIENCE;
  for (struct stacks_step *last = &start;;) {
    /* A guess that is right lets the processor go on before it has read the pc. */
    struct stacks_step *step = last->next;
    if (!stacks_step_matches(step, last->to, frame.pc)) {
      step = last->next = stacks_step_slot(steps, last->to, frame.pc);
      if (!stacks_step_matches(step, last->to, frame.pc)) return 0;
    }
    if ((patience -= step->cost) <= 0) return step->site;
    if (step->cost == STACKS_PROGRAM_FRAME_COST && step->rule.kind == STACKS_RULE_SP &&
        step->rule.offset > 0)
      step = pass_recursion(&frame, step, &patience);
    if (!step_to_caller(&frame, step->rule)) return step->site;
    last = step;
  }
}

__attribute__((noinline)) uint32_t cilkmem_stacks_capture(void) {
  const uintptr_t *own = __builtin_frame_address(0);
  struct registers frame = {.pc = (uintptr_t)__builtin_return_address(0) - 1,
                            .sp = (uintptr_t)(own + 2),
                            .bp = own[0],
                            .readable_page = (uintptr_t)own >> PAGE_BITS};
  uint32_t site = retrace(frame);
  return site ? site : walk(frame);
}

#else

uint32_t cilkmem_stacks_capture(void) { return capture_with_libgcc(); }

#endif

void cilkmem_stacks_forget_modules(void) {
  memset(cache, 0, sizeof cache);
  memset(steps, 0, sizeof steps);
  stacks_locations_forget();
}
