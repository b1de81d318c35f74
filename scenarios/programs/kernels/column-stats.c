/*
 * The range, mean, variance and skewness of columns of a table stored by rows, by Welford's one-pass method.
 * A row is five lines long. Each repeat summarises one column.
 */
#include "memory-kernel.h"

#define COLUMNS 40
/* Reaches every column in turn, and never the line that the last repeat used. */
#define COLUMN_STEP 9

static uint64_t size = 32 * MIB, repeats = 12, seed = 1;

const char kernel_name[] = "column-stats";
const Parameter kernel_parameters[] = {SIZE_REPEATS_AND_SEED, {0}};

typedef struct {
  double least, greatest, mean, second_moment, third_moment;
} Summary;

static double (*table)[COLUMNS];
static uint64_t rows;
static Summary summaries[COLUMNS];

static Summary summarise(uint64_t column) {
  Summary s = {.least = table[0][column], .greatest = table[0][column]};
  for (uint64_t row = 0; row < rows; row++) {
    double value = table[row][column], seen = row + 1;
    if (value < s.least) s.least = value;
    if (value > s.greatest) s.greatest = value;
    double deviation = value - s.mean, shift = deviation / seen, spread = deviation * shift * (seen - 1);
    s.mean += shift;
    s.third_moment += spread * shift * (seen - 2) - 3 * shift * s.second_moment;
    s.second_moment += spread;
  }
  return s;
}

static void summarise_columns(uint64_t thread) {
  (void)thread;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    uint64_t column = repeat * COLUMN_STEP % COLUMNS;
    summaries[column] = summarise(column);
  }
}

bool kernel_main(void) {
  rows = size / sizeof *table;
  table = allocate(rows * sizeof *table);
  /* Column c holds c + 1 times the first, so all moments follow from those of the first. */
  uint64_t random = seed;
  double sum = 0, squares = 0, cubes = 0;
  for (uint64_t row = 0; row < rows; row++) {
    double first = random_fraction(&random), value = 0;
    sum += first, squares += first * first, cubes += first * first * first;
#pragma GCC unroll 40
    for (int column = 0; column < COLUMNS; column++) table[row][column] = value += first;
  }

  measure_in_parallel(1, summarise_columns);

  double mean = sum / rows, variance = squares / rows - mean * mean;
  double skew = cubes / rows - 3 * mean * variance - mean * mean * mean, ranges = 0;
  bool correct = true;
  for (uint64_t repeat = 0; repeat < repeats && repeat < COLUMNS; repeat++) {
    uint64_t column = repeat * COLUMN_STEP % COLUMNS;
    const Summary *s = &summaries[column];
    double scale = column + 1;
    correct &= is_near(s->mean, scale * mean) && is_near(s->second_moment / rows, scale * scale * variance) &&
               is_near(s->third_moment / rows, scale * scale * scale * skew);
    ranges += s->greatest - s->least;
  }
  print("sum of ranges %f\n", ranges);
  return correct;
}
