/* Back substitution through a banded upper triangular matrix: all three arrays are walked downwards. */
#include "memory-kernel.h"

/* The diagonal and the seven entries to its right. */
#define BAND 8

static uint64_t size = 32 * MIB, repeats = 1, seed = 1;

const char kernel_name[] = "back-solve";
const Parameter kernel_parameters[] = {SIZE_REPEATS_AND_SEED, {0}};

static double (*matrix)[BAND], *right_side, *solution;
static uint64_t rows;

static void substitute(uint64_t thread) {
  (void)thread;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (uint64_t row = rows; row-- > 0;) {
      double rest = right_side[row];
      for (int k = BAND - 1; k > 0; k--) rest -= matrix[row][k] * solution[row + k];
      solution[row] = rest / matrix[row][0];
    }
  }
}

bool kernel_main(void) {
  rows = size / (sizeof *matrix + 2 * sizeof(double));
  matrix = allocate(rows * sizeof *matrix);
  right_side = allocate(rows * sizeof *right_side);
  solution = allocate((rows + BAND) * sizeof *solution);
  uint64_t random = seed;
  for (uint64_t row = 0; row < rows; row++) {
    double coupling = random_fraction(&random), entry = -1;
    right_side[row] = 1 + coupling;
    matrix[row][0] = BAND;
#pragma GCC unroll 8
    for (int k = 1; k < BAND; k++) matrix[row][k] = entry *= coupling;
  }

  measure_in_parallel(1, substitute);

  double sum = 0;
  bool correct = true;
  for (uint64_t row = 0; row < rows; row += CHECK_STEP) {
    double product = 0;
    for (int k = 0; k < BAND; k++) product += matrix[row][k] * solution[row + k];
    correct &= is_near(product, right_side[row]);
    sum += solution[row];
  }
  print("checksum %f\n", sum);
  return correct;
}
