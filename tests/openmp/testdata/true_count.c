/* Starts a thread for each of this machine's processors, counted in a way that cilkmem leaves true. */
#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

static void *work(void *nothing) { return nothing; }

int main(void) {
  static cpu_set_t allowed;
  static pthread_t threads[CPU_SETSIZE];
  syscall(SYS_sched_getaffinity, 0, sizeof allowed, &allowed);
  for (int i = 0; i < CPU_COUNT(&allowed); i++) pthread_create(&threads[i], NULL, work, NULL);
  for (int i = 0; i < CPU_COUNT(&allowed); i++) pthread_join(threads[i], NULL);
}
