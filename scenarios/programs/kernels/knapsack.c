/*
 * The 0/1 knapsack by dynamic programming over one row, which a second-level cache holds. No item is worth more
 * than its weight, and every fourth is worth just that and these fill the sack, so the best value is the capacity.
 */
#include "memory-kernel.h"

#define ITEMS 128

static uint64_t size = 96 * KIB, repeats = 1, seed = 1;

const char kernel_name[] = "knapsack";
const Parameter kernel_parameters[] = {SIZE_REPEATS_AND_SEED, {0}};

static int32_t weights[ITEMS], values[ITEMS], *best;
static int64_t capacity;

static void pack(uint64_t thread) {
  (void)thread;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (int64_t room = 0; room <= capacity; room++) best[room] = 0;
    for (int item = 0; item < ITEMS; item++) {
      int32_t weight = weights[item], value = values[item];
      for (int64_t room = capacity; room >= weight; room--) {
        int32_t with_item = best[room - weight] + value;
        if (with_item > best[room]) best[room] = with_item;
      }
    }
  }
}

bool kernel_main(void) {
  capacity = size / sizeof *best - 1;
  best = allocate(size);
  uint64_t random = seed, unfilled = capacity;
  for (int item = 0; item < ITEMS; item++) {
    weights[item] = 1 + random_below(&random, capacity / (ITEMS / 4));
    if (item == ITEMS - 4) weights[item] = unfilled;
    if (item % 4 == 0) unfilled -= weights[item];
    values[item] = item % 4 == 0 ? weights[item] : (int32_t)random_below(&random, weights[item]);
  }

  measure_in_parallel(1, pack);

  uint64_t checksum = 0;
  for (int64_t room = 0; room <= capacity; room++) checksum += best[room];
  print("checksum %u\n", checksum);
  return best[capacity] == capacity;
}
