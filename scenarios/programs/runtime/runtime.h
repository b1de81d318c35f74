/* All that the bundled kernels use in place of a C library. */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdbool.h>
#include <stdint.h>

#define LINE_BYTES 64
/* Data this far apart shares no line, even on a machine with long lines. */
#define PADDING_BYTES 256
#define MAX_THREADS 1024

/* ---- Each kernel defines these ---- */

/* A `name=value` argument. `*value` starts as the default; for a choice it is an index into `choices`. */
typedef struct {
  const char *name;
  uint64_t *value;
  uint64_t min, max, multiple_of;
  bool is_size;               /* in bytes, so that k means 1024 */
  const char *const *choices; /* ends with a null pointer */
} Parameter;

extern const char kernel_name[];
extern const Parameter kernel_parameters[]; /* ends with an entry that has no name */

/* Runs once the arguments are read. Returns whether the result passed the self-check. */
bool kernel_main(void);

/* ---- Output and memory ---- */

/* Formats: %s, %u (uint64_t) and %f (a double from 0 to 1e9, to nine places). For the first thread only. */
void print(const char *format, ...);

/* Zeroed, page-aligned, and never freed. */
void *allocate(uint64_t bytes);

/* ---- Threads ---- */

/* Runs work(0) to work(threads - 1) at once, as the region of interest. The caller is thread 0. */
void measure_in_parallel(uint64_t threads, void (*work)(uint64_t thread));

/* Where a thread's share of `total` items starts; it ends where the next thread's starts. */
static inline uint64_t share_start(uint64_t total, uint64_t thread, uint64_t threads) {
  return total * thread / threads;
}

/* Waits, asleep, until every thread of measure_in_parallel has called it. */
void barrier(void);

/* Zero when free. Use one lock either as a mutex or as a spin lock. */
typedef uint32_t Lock;

void mutex_lock(Lock *lock);
void mutex_unlock(Lock *lock);
void spin_lock(Lock *lock);
void spin_unlock(Lock *lock);

/* Polls until the word no longer holds `value`, and returns what it holds then. */
uint32_t spin_while_equal(const volatile uint32_t *word, uint32_t value);

/* ---- Seeded random numbers ---- */

/* The upper half of a 64-bit linear congruential generator with Knuth's MMIX constants. */
static inline uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return *state >> 32;
}

/* For a bound of at most 2^32. */
static inline uint64_t random_below(uint64_t *state, uint64_t bound) {
  return next_random(state) * bound >> 32;
}

#endif
