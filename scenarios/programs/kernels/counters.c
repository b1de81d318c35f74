/* No counter is shared, but unless they are padded their lines are. */
#include "runtime.h"

static uint64_t threads = 4, increments = 50000, padded = 0, atomic = 0;

const char kernel_name[] = "counters";
const Parameter kernel_parameters[] = {
    {"threads", &threads, .min = 1, .max = MAX_THREADS},
    {"increments", &increments, .min = 1, .max = 1000000000},
    {"padded", &padded, .min = 0, .max = 1},
    {"atomic", &atomic, .min = 0, .max = 1},
    {0},
};

static char *counters;

static volatile uint64_t *counter_of(uint64_t thread) {
  return (volatile uint64_t *)(counters + thread * (padded ? PADDING_BYTES : sizeof(uint64_t)));
}

static void count_up(uint64_t thread) {
  volatile uint64_t *counter = counter_of(thread);
  if (atomic) {
    for (uint64_t left = increments; left > 0; left--) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED);
  } else {
    for (uint64_t left = increments; left > 0; left--) ++*counter;
  }
}

bool kernel_main(void) {
  counters = allocate(threads * PADDING_BYTES);

  measure_in_parallel(threads, count_up);

  bool correct = true;
  uint64_t total = 0;
  for (uint64_t thread = 0; thread < threads; thread++) {
    correct &= *counter_of(thread) == increments;
    total += *counter_of(thread);
  }
  print("total %u\n", total);
  return correct;
}
