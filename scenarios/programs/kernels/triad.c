/* The triad of McCalpin's STREAM: two arrays read and one written, in ascending order. */
#include "memory-kernel.h"

static uint64_t threads = 1, size = 32 * MIB, repeats = 2, seed = 1;

const char kernel_name[] = "triad";
const Parameter kernel_parameters[] = {THREADS, SIZE_REPEATS_AND_SEED, {0}};

static double *a, *b, *c;
static uint64_t length;

static void add_scaled(uint64_t thread) {
  uint64_t first = share_start(length, thread, threads), end = share_start(length, thread + 1, threads);
  for (uint64_t repeat = 1; repeat <= repeats; repeat++) {
    double scale = repeat;
    for (uint64_t i = first; i < end; i++) a[i] = b[i] + scale * c[i];
    barrier();
  }
}

bool kernel_main(void) {
  threads = team_size(threads);
  length = size / (3 * sizeof(double));
  a = allocate(length * sizeof *a);
  b = allocate(length * sizeof *b);
  c = allocate(length * sizeof *c);
  double rising = seed, falling = length;
#pragma GCC unroll 8
  for (uint64_t i = 0; i < length; i++) {
    b[i] = rising++;
    c[i] = falling--;
  }

  measure_in_parallel(threads, add_scaled);

  uint64_t checksum = 0;
  bool correct = true;
  for (uint64_t i = 0; i < length; i += CHECK_STEP) {
    correct &= a[i] == seed + i + repeats * (length - i);
    checksum += (uint64_t)a[i];
  }
  print("checksum %u\n", checksum);
  return correct;
}
