/* Stacks that a walk by frame pointers, or one within fixed bounds, gets wrong. */
#include <cilk/cilk.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#define OUTLINE static __attribute__((noinline))

void *volatile sink;
static const char *volatile word = "nine long";

static void on_signal(int number) {
  (void)number;
  sink = malloc(100); /* on_signal: 100 */
}

OUTLINE void realigned(int length) {
  _Alignas(128) char aligned[128];
  char variable[length];
  sink = aligned, sink = variable;
  sink = strdup(word); /* realigned: 10 */
}

static int compare(const void *a, const void *b) {
  sink = malloc(200); /* compare: 200 */
  return *(const int *)a - *(const int *)b;
}

OUTLINE void deep(int depth) {
  if (depth) deep(depth - 1);
  else sink = malloc(300); /* deep: 300 */
  sink = NULL;
}

static void below_assembly(void) { sink = malloc(400); /* below_assembly: 400 */ }

#ifdef __x86_64__
/* Keeps its frame address in rbx, which only a general unwinder follows. */
void call_oddly(void (*callee)(void));
__asm__(".pushsection .text.odd, \"ax\"; .type call_oddly, @function; call_oddly: .cfi_startproc;"
        "push %rbx; .cfi_def_cfa_offset 16; .cfi_offset %rbx, -16;"
        "mov %rsp, %rbx; .cfi_def_cfa_register %rbx; sub $64, %rsp; call *%rdi;"
        "mov %rbx, %rsp; pop %rbx; .cfi_def_cfa %rsp, 8; ret;"
        ".cfi_endproc; .size call_oddly, . - call_oddly; .popsection");
#else
#define call_oddly(callee) callee()
#endif

OUTLINE void task(void) { free(sink = malloc(5000)); /* task: 5000 per task */ }

static void on_fiber(void) {
  sink = strdup(word); /* on_fiber: 10 */
  cilk_for (int i = 0; i < 4; i++) task();
}

int main(int argc, char **argv) {
  (void)argv;
  static char signal_stack[1 << 16], fiber_stack[1 << 14];
  sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK}, NULL);
  raise(SIGUSR1);
  realigned(argc);
  qsort((int[]){2, 1}, 2, sizeof(int), compare);
  deep(10000);
  call_oddly(below_assembly);

  static ucontext_t caller, fiber;
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = fiber_stack, .ss_size = sizeof fiber_stack};
  fiber.uc_link = &caller;
  makecontext(&fiber, on_fiber, 0);
  swapcontext(&caller, &fiber);
}
