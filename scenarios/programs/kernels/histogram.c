/* Threads count their share of the samples into shared bins. A bin and its lock fill one line. */
#include "runtime.h"

enum { MUTEX, SPIN };
static const char *const lock_names[] = {"mutex", "spin", 0};

static uint64_t threads = 4, sample_count = 150000, bin_count = 256, lock_kind = MUTEX, seed = 1;

const char kernel_name[] = "histogram";
const Parameter kernel_parameters[] = {
    {"threads", &threads, .min = 1, .max = MAX_THREADS},
    {"samples", &sample_count, .min = 1, .max = 100000000},
    {"bins", &bin_count, .min = 1, .max = 1 << 20},
    {"lock", &lock_kind, .choices = lock_names},
    {"seed", &seed, .min = 0, .max = UINT32_MAX},
    {0},
};

typedef struct {
  _Alignas(LINE_BYTES) Lock lock;
  uint64_t count;
} Bin;

static uint32_t *samples;
static Bin *bins;

static void count_share(uint64_t thread) {
  uint64_t end = share_start(sample_count, thread + 1, threads);
  for (uint64_t i = share_start(sample_count, thread, threads); i < end; i++) {
    Bin *bin = &bins[samples[i]];
    if (lock_kind == MUTEX) {
      mutex_lock(&bin->lock);
      bin->count++;
      mutex_unlock(&bin->lock);
    } else {
      spin_lock(&bin->lock);
      bin->count++;
      spin_unlock(&bin->lock);
    }
  }
}

bool kernel_main(void) {
  samples = allocate(sample_count * sizeof *samples);
  bins = allocate(bin_count * sizeof *bins);
  uint64_t *expected = allocate(bin_count * sizeof *expected), random = seed;
  for (uint64_t i = 0; i < sample_count; i++) {
    samples[i] = random_below(&random, bin_count);
    expected[samples[i]]++;
  }

  measure_in_parallel(threads, count_share);

  bool correct = true;
  uint64_t fullest = 0;
  for (uint64_t bin = 0; bin < bin_count; bin++) {
    correct &= bins[bin].count == expected[bin];
    if (bins[bin].count > bins[fullest].count) fullest = bin;
  }
  print("fullest bin %u holds %u\n", fullest, bins[fullest].count);
  return correct;
}
