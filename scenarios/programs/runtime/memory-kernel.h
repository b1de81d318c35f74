/* What the kernels for memory studies share, so that one list of arguments suits any mix of them. */
#ifndef MEMORY_KERNEL_H
#define MEMORY_KERNEL_H

#include "internal.h"

#define KIB 1024
#define MIB (1024 * KIB)

/* For a kernel that has variables of these names. `size` is the footprint in bytes. */
#define SIZE_REPEATS_AND_SEED                                        \
  {"size", &size, .min = 4 * KIB, .max = 1024 * MIB, .is_size = true}, \
      {"repeats", &repeats, .min = 1, .max = 1000000}, {"seed", &seed, .min = 0, .max = UINT32_MAX}
#define THREADS {"threads", &threads, .min = 0, .max = MAX_THREADS}

/* Checks look at every so manyth element, to stay short beside the region. A prime, so as to meet every offset. */
#define CHECK_STEP 61

/* `threads=0` asks for one on each core. */
static inline uint64_t team_size(uint64_t threads) {
  if (threads > 0) return threads;
  static uint8_t mask[MAX_THREADS / 8];
  long bytes = system_call(SYS_SCHED_GETAFFINITY, 0, sizeof mask, (long)mask, 0, 0);
  for (long byte = 0; byte < bytes; byte++) {
    for (uint8_t bits = mask[byte]; bits; bits >>= 1) threads += bits & 1;
  }
  return threads > 0 ? threads : 1;
}

/* From 0 up to 1. */
static inline double random_fraction(uint64_t *state) { return next_random(state) * 0x1p-32; }

static inline bool is_near(double value, double expected) {
  return __builtin_fabs(value - expected) <= 1e-7 * (1 + __builtin_fabs(expected));
}

static inline uint64_t power_of_two_within(uint64_t limit) {
  uint64_t power = 1;
  while (2 * power <= limit) power *= 2;
  return power;
}

/* Every bit of the input affects the upper bits of the result. */
static inline uint64_t scramble(uint64_t value) {
  const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  value *= golden_ratio;
  return (value ^ value >> 32) * golden_ratio;
}

#endif
