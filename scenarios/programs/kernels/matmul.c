/* C = A x B in tiles. The entries are small whole numbers, so every sum is exact in any order. */
#include "runtime.h"

static uint64_t threads = 4, size = 128, block = 16, seed = 1;

const char kernel_name[] = "matmul";
const Parameter kernel_parameters[] = {
    {"threads", &threads, .min = 1, .max = MAX_THREADS},
    {"size", &size, .min = 1, .max = 2048},
    {"block", &block, .min = 1, .max = 2048},
    {"seed", &seed, .min = 0, .max = UINT32_MAX},
    {0},
};

static double *a, *b, *c;

static uint64_t tile_end(uint64_t start) { return start + block < size ? start + block : size; }

static void compute_tile(uint64_t top, uint64_t left) {
  for (uint64_t depth = 0; depth < size; depth += block) {
    for (uint64_t row = top; row < tile_end(top); row++) {
      for (uint64_t column = left; column < tile_end(left); column++) {
        double sum = c[row * size + column];
        for (uint64_t k = depth; k < tile_end(depth); k++) sum += a[row * size + k] * b[k * size + column];
        c[row * size + column] = sum;
      }
    }
  }
}

static void compute_tiles(uint64_t thread) {
  uint64_t across = (size + block - 1) / block;
  for (uint64_t tile = thread; tile < across * across; tile += threads) {
    compute_tile(tile / across * block, tile % across * block);
  }
}

static double *random_entries(uint64_t count, uint64_t *random) {
  double *entries = allocate(count * sizeof *entries);
  for (uint64_t i = 0; i < count; i++) entries[i] = 1 + random_below(random, 16);
  return entries;
}

static double *times_vector(const double *matrix, const double *vector) {
  double *product = allocate(size * sizeof *product);
  for (uint64_t row = 0; row < size; row++) {
    double sum = 0;
    for (uint64_t k = 0; k < size; k++) sum += matrix[row * size + k] * vector[k];
    product[row] = sum;
  }
  return product;
}

bool kernel_main(void) {
  uint64_t random = seed;
  a = random_entries(size * size, &random);
  b = random_entries(size * size, &random);
  c = allocate(size * size * sizeof *c);

  measure_in_parallel(threads, compute_tiles);

  /* Freivalds' check: C x must equal A (B x) for a random x. */
  double *x = random_entries(size, &random);
  double *computed = times_vector(c, x), *expected = times_vector(a, times_vector(b, x));
  bool correct = true;
  uint64_t trace = 0;
  for (uint64_t row = 0; row < size; row++) {
    correct &= computed[row] == expected[row];
    trace += (uint64_t)c[row * size + row];
  }
  print("trace %u\n", trace);
  return correct;
}
