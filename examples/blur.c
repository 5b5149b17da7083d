/* Blurs an image, strip by strip in parallel. docs/tutorial.md finds the line that makes it
 * outgrow a large machine; -DFIXED applies the fix. */
#include <cilk/cilk.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 2048, HEIGHT = 2048, STRIP_ROWS = 8, LEVELS = 256 };

#ifdef FIXED
enum { SCRATCH_ROWS = STRIP_ROWS + 2 };
#else
enum { SCRATCH_ROWS = HEIGHT };
#endif

static int clamp(int value, int end) { return value < 0 ? 0 : value < end ? value : end - 1; }

/* Returns how many gray levels the blurred strip uses. */
static int blur_strip(unsigned char *out, const unsigned char *in, int top) {
  float *across = malloc(sizeof(float) * WIDTH * SCRATCH_ROWS);
  long *histogram = calloc(LEVELS, sizeof(long));

  for (int row = 0; row < STRIP_ROWS + 2; row++) {
    const unsigned char *line = in + clamp(top + row - 1, HEIGHT) * WIDTH;
    for (int x = 0; x < WIDTH; x++)
      across[row * WIDTH + x] = line[clamp(x - 1, WIDTH)] + line[x] + line[clamp(x + 1, WIDTH)];
  }
  int used = 0;
  for (int i = 0; i < STRIP_ROWS * WIDTH; i++) {
    unsigned char level = (across[i] + across[i + WIDTH] + across[i + 2 * WIDTH]) / 9;
    out[top * WIDTH + i] = level;
    used += histogram[level]++ == 0;
  }

  free(histogram);
  free(across);
  return used;
}

int main(void) {
  unsigned char *image = malloc(WIDTH * HEIGHT);
  unsigned char *blurred = malloc(WIDTH * HEIGHT);
  for (int i = 0; i < WIDTH * HEIGHT; i++) image[i] = i % WIDTH ^ i / WIDTH;

  int levels[HEIGHT / STRIP_ROWS];
  cilk_for (int strip = 0; strip < HEIGHT / STRIP_ROWS; strip++)
    levels[strip] = blur_strip(blurred, image, strip * STRIP_ROWS);

  printf("center pixel %d, %d gray levels in its strip\n", blurred[WIDTH * (HEIGHT + 1) / 2],
         levels[HEIGHT / STRIP_ROWS / 2]);
  free(blurred);
  free(image);
}
