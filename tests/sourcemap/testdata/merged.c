/* clang makes one call of these two, and gives it no line. */
#include <stdlib.h>

void *volatile sink;

int main(int argc, char **argv) { /* main: 100 */
  (void)argv;
  if (argc > 1)
    sink = malloc(200);
  else
    sink = malloc(100);
}
