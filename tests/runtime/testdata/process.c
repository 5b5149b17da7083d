#include "scenario.h"

#include <dirent.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <ucontext.h>

static void await(pid_t child) {
  int status = 0;
  CHECK(waitpid(child, &status, 0) == child);
  say("child: %d", status);
}

static void flood_in_child(pid_t child) {
  if (child == 0) {
    flood();
    touch(5000000);
    exit(3);
  }
  await(child);
  eight_tasks();
}

static void forks(void) { flood_in_child(fork()); }
static void forks_without_handlers(void) { flood_in_child(_Fork()); }
static void forks_by_system_call(void) { flood_in_child(syscall(SYS_fork)); }

static void fork_and_await(void) {
  pid_t child = fork();
  if (child == 0) exit(4);
  await(child);
}

static void forks_in_task(void) {
  cilk_spawn fork_and_await();
  eight_tasks();
}

static void vforks(void) {
  pid_t child = vfork();
  if (child == 0) _exit(5);
  await(child);
  eight_tasks();
}

static void runs_shell(void) {
  say("%d", system("echo from the shell; exit 6"));
  eight_tasks();
}

static void reads_pipe(void) {
  char line[20] = "";
  FILE *pipe = popen("echo piped", "r");
  CHECK(read(fileno(pipe), line, sizeof line - 1) > 0);
  say("%s%d", line, pclose(pipe));
  eight_tasks();
}

static void large_block(void) { touch(5000000); }

/* The copy ends first, or last, and neither time may its report replace ours. */
static void runs_itself(void) {
  pid_t child;
  char *words[] = {arguments[0], "large_block", NULL};
  CHECK(posix_spawn(&child, arguments[0], NULL, NULL, words, environ) == 0);
  await(child);
  eight_tasks();
}

static void outlived_by_child(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  if (fork() == 0) {
    close(ends[1]);
    CHECK(read(ends[0], ends, 1) == 0);
    execl(arguments[0], arguments[0], "large_block", NULL);
  }
  eight_tasks();
}

static void replaces_itself(void) {
  large_block();
  execl(arguments[0], arguments[0], "eight_tasks", NULL);
}

static void execs_every_way(void) {
  char *words[] = {"sh", "-c", "echo $0 $WHO", "first", NULL}, *variables[] = {"WHO=given", NULL};
  for (int way = 0; way < 8; way++) {
    pid_t child = fork();
    if (child != 0) {
      await(child);
      continue;
    }
    putenv("WHO=inherited");
    if (way == 0) execve("/bin/sh", words, variables);
    if (way == 1) execv("/bin/sh", words);
    if (way == 2) execvp("sh", words);
    if (way == 3) execvpe("sh", words, variables);
    if (way == 4) fexecve(open("/bin/sh", O_RDONLY), words, variables);
    if (way == 5) execl("/bin/sh", "sh", "-c", words[2], "listed", NULL);
    if (way == 6) execlp("sh", "sh", "-c", words[2], "listed", NULL);
    if (way == 7) execle("/bin/sh", "sh", "-c", words[2], "listed", NULL, variables);
    _exit(1);
  }
  CHECK(execl("/no/such/program", "program", NULL) == -1 && errno == ENOENT);
  eight_tasks();
}

static void changes_directory(void) {
  CHECK(chdir("/") == 0);
  eight_tasks();
}

static void closes_everything(void) {
  for (int descriptor = 0; descriptor < 1024; descriptor++) close(descriptor);
  CHECK(open("/dev/null", O_RDWR) == 0 && dup(0) == 1 && dup(0) == 2 && dup(0) == 3);
  flood();
  eight_tasks();
}

static void clears_environment(void) {
  clearenv();
  eight_tasks();
}

static void shows_its_resources(void) {
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  int open_count = 0;
  for (int descriptor = 0; descriptor < 100; descriptor++) open_count += fcntl(descriptor, F_GETFD) >= 0;
  say("%d open, limit %lu, wait %d", open_count, files.rlim_cur, wait(NULL));
  eight_tasks();
}

static void copies_input(void) {
  char text[100];
  ssize_t length = read(STDIN_FILENO, text, sizeof text);
  say("%.*s", (int)length, text);
  eight_tasks();
}

static void work_and_exit(void) {
  flood();
  eight_tasks();
  exit(0);
}

static void runs_on_small_stack(void) {
  static char stack[32 << 10];
  static ucontext_t caller, fiber;
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
  makecontext(&fiber, work_and_exit, 0);
  swapcontext(&caller, &fiber);
}

SCENARIOS(S(forks), S(forks_without_handlers), S(forks_by_system_call), S(forks_in_task), S(vforks),
          S(runs_shell), S(reads_pipe), S(large_block), S(runs_itself), S(outlived_by_child),
          S(replaces_itself), S(execs_every_way), S(eight_tasks), S(changes_directory), S(closes_everything),
          S(clears_environment), S(shows_its_resources), S(copies_input), S(runs_on_small_stack))
