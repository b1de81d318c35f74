/*
 * Repeated products of a sparse matrix in compressed rows with a vector. A row has 8 to 15 entries: two anywhere,
 * and the rest near the diagonal, as in a mesh with a few long links. Rows sum to one, so the vector stays bounded.
 */
#include "memory-kernel.h"

#define FAR_ENTRIES 2
#define MOST_ENTRIES 15
#define BAND 256
#define MEAN_ROW_BYTES 158

static uint64_t threads = 1, size = 24 * MIB, repeats = 2, seed = 1;

const char kernel_name[] = "spmv";
const Parameter kernel_parameters[] = {THREADS, SIZE_REPEATS_AND_SEED, {0}};

static uint32_t *row_starts, *columns;
static double *values, *vectors[2];
static uint64_t rows;

static void multiply_share(uint64_t thread) {
  uint64_t first = share_start(rows, thread, threads), end = share_start(rows, thread + 1, threads);
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    const double *x = vectors[repeat % 2];
    double *y = vectors[(repeat + 1) % 2];
    for (uint64_t row = first; row < end; row++) {
      double sum = 0;
      for (uint64_t at = row_starts[row]; at < row_starts[row + 1]; at++) sum += values[at] * x[columns[at]];
      y[row] = sum;
    }
    barrier();
  }
}

/* Writes the columns of a row, and returns how many there are. */
static inline uint64_t draw_row(uint64_t row, uint32_t *out) {
  uint64_t random = scramble(seed << 32 | row), entries = MOST_ENTRIES - (random >> 61);
  for (int i = 0; i < FAR_ENTRIES; i++) out[i] = random_below(&random, rows);
  uint64_t gaps = scramble(random), column = row;
#pragma GCC unroll 16
  for (int i = FAR_ENTRIES; i < MOST_ENTRIES; i++, gaps >>= 4) out[i] = column += gaps & 15;
  return entries;
}

bool kernel_main(void) {
  threads = team_size(threads);
  rows = size / MEAN_ROW_BYTES;
  row_starts = allocate((rows + 1) * sizeof *row_starts);
  columns = allocate(rows * MOST_ENTRIES * sizeof *columns);
  values = allocate(rows * MOST_ENTRIES * sizeof *values);
  for (int i = 0; i < 2; i++) vectors[i] = allocate((rows + BAND) * sizeof(double));
  for (uint64_t row = 0, at = 0; row < rows; row++) {
    uint64_t entries = draw_row(row, columns + at);
    double weight = 1.0 / entries;
    /* The next row writes over what is too many. */
#pragma GCC unroll 16
    for (int i = 0; i < MOST_ENTRIES; i++) values[at + i] = weight;
    row_starts[row + 1] = at += entries;
    vectors[0][row] = row % 1000;
  }

  measure_in_parallel(threads, multiply_share);

  const double *x = vectors[(repeats - 1) % 2], *y = vectors[repeats % 2];
  double checksum = 0;
  bool correct = true;
  for (uint64_t row = 0; row < rows; row += CHECK_STEP) {
    uint32_t drawn[MOST_ENTRIES];
    uint64_t entries = draw_row(row, drawn);
    double sum = 0;
    for (uint64_t i = 0; i < entries; i++) sum += x[drawn[i]];
    correct &= is_near(y[row], sum / entries);
    checksum += y[row];
  }
  print("checksum %f\n", checksum);
  return correct;
}
