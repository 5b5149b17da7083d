/* Strassen's multiplication of two n x n matrices, n a power of two. Each call holds seven
 * products while its children run, and each child two operands, so the heap grows with the number
 * of processors. */
#include <cilk/cilk.h>
#include <stdio.h>
#include <stdlib.h>

enum { BASE_CASE = 32 };

typedef struct {
  double *cells;
  int stride;
} matrix;

#define AT(m, i, j) (m).cells[(size_t)(i) * (m).stride + (j)]

enum { NW, NE, SW, SE, NONE };

/* One quadrant, plus or minus another. */
typedef struct {
  int first, sign, second;
} operand;

/* Each product's operands, and its weight in each quadrant of the result. */
static const struct {
  operand left, right;
  int weight[4];
} products[7] = {
    {{NW, +1, SE}, {NW, +1, SE}, {+1, 0, 0, +1}},  {{SW, +1, SE}, {NW, 0, NONE}, {0, 0, +1, -1}},
    {{NW, 0, NONE}, {NE, -1, SE}, {0, +1, 0, +1}}, {{SE, 0, NONE}, {SW, -1, NW}, {+1, 0, +1, 0}},
    {{NW, +1, NE}, {SE, 0, NONE}, {-1, +1, 0, 0}}, {{SW, -1, NW}, {NW, +1, NE}, {0, 0, 0, +1}},
    {{NE, -1, SE}, {SW, +1, SE}, {+1, 0, 0, 0}},
};

static matrix quadrant(matrix m, int which, int half) {
  return (matrix){&AT(m, which / 2 * half, which % 2 * half), m.stride};
}

static void form(matrix out, matrix m, operand how, int half) {
  for (int i = 0; i < half; i++)
    for (int j = 0; j < half; j++) {
      AT(out, i, j) = AT(quadrant(m, how.first, half), i, j);
      if (how.second != NONE) AT(out, i, j) += how.sign * AT(quadrant(m, how.second, half), i, j);
    }
}

static void multiply(matrix c, matrix a, matrix b, int n);

static void multiply_operands(matrix product, matrix a, matrix b, int k, int half) {
  matrix left = {malloc(sizeof(double) * half * half), half};
  matrix right = {malloc(sizeof(double) * half * half), half};
  form(left, a, products[k].left, half);
  form(right, b, products[k].right, half);
  multiply(product, left, right, half);
  free(left.cells);
  free(right.cells);
}

static void multiply(matrix c, matrix a, matrix b, int n) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) AT(c, i, j) = 0;
  if (n <= BASE_CASE) {
    for (int i = 0; i < n; i++)
      for (int k = 0; k < n; k++)
        for (int j = 0; j < n; j++) AT(c, i, j) += AT(a, i, k) * AT(b, k, j);
    return;
  }

  int half = n / 2;
  matrix product[7];
  for (int k = 0; k < 7; k++) {
    product[k] = (matrix){malloc(sizeof(double) * half * half), half};
    cilk_spawn multiply_operands(product[k], a, b, k, half);
  }
  cilk_sync;

  cilk_for (int i = 0; i < half; i++)
    for (int q = NW; q <= SE; q++)
      for (int k = 0; k < 7; k++)
        for (int j = 0; j < half; j++)
          AT(quadrant(c, q, half), i, j) += products[k].weight[q] * AT(product[k], i, j);
  for (int k = 0; k < 7; k++) free(product[k].cells);
}

int main(int argc, char **argv) {
  int n = argc > 1 ? atoi(argv[1]) : 512;
  if (n < 1 || (n & (n - 1))) {
    fprintf(stderr, "usage: strassen [N], N a power of two\n");
    return 2;
  }
  matrix a = {malloc(sizeof(double) * n * n), n};
  matrix b = {malloc(sizeof(double) * n * n), n};
  matrix c = {malloc(sizeof(double) * n * n), n};
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) AT(a, i, j) = (i + 2 * j) % 7, AT(b, i, j) = (3 * i + j) % 5;
  multiply(c, a, b, n);

  /* The entries are small integers, so the arithmetic is exact. */
  int wrong = 0;
  for (int i = 0; i < n; i++) {
    int j = (i * 37 + 11) % n;
    double expected = 0;
    for (int k = 0; k < n; k++) expected += AT(a, i, k) * AT(b, k, j);
    wrong += AT(c, i, j) != expected;
  }
  printf("%d x %d product: %s\n", n, n, wrong ? "WRONG" : "correct");
  free(a.cells), free(b.cells), free(c.cells);
  return wrong != 0;
}
