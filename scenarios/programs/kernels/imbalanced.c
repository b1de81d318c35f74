/*
 * Cells gain energy at a rate interpolated from a table, with a barrier after each block. All threads stream through
 * as many cells and run the same instructions. The first thread's cells range over the whole table and the others'
 * over its first few lines, so the first misses far more and the others wait for it.
 */
#include "memory-kernel.h"

#define BLOCK_CELLS 2048
#define CALM_ENTRIES 128
#define RATE_PER_ENTRY 3

static uint64_t threads = 0, size = 32 * MIB, repeats = 3, seed = 1;

const char kernel_name[] = "imbalanced";
const Parameter kernel_parameters[] = {THREADS, SIZE_REPEATS_AND_SEED, {0}};

typedef struct {
  double temperature, density, energy, pressure;
} Cell;

static Cell *cells;
static double *rates;
static uint64_t cells_each;

static void heat(Cell *cell) {
  int64_t entry = cell->temperature;
  double rate = rates[entry] + (rates[entry + 1] - rates[entry]) * (cell->temperature - entry);
  cell->energy += rate / cell->density;
  cell->pressure = 0.4 * cell->density * cell->energy;
}

static void heat_share(uint64_t thread) {
  Cell *own = cells + thread * cells_each;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (uint64_t first = 0; first < cells_each; first += BLOCK_CELLS) {
      uint64_t end = first + BLOCK_CELLS < cells_each ? first + BLOCK_CELLS : cells_each;
      for (uint64_t i = first; i < end; i++) heat(&own[i]);
      barrier();
    }
  }
}

bool kernel_main(void) {
  threads = team_size(threads);
  uint64_t entries = size / 2 / sizeof *rates, random = seed;
  cells_each = (size / 2 / sizeof(Cell) + threads - 1) / threads;
  uint64_t count = cells_each * threads;
  rates = allocate(entries * sizeof *rates);
  cells = allocate(count * sizeof *cells);
  double rate = 0;
#pragma GCC unroll 8
  for (uint64_t entry = 1; entry < entries; entry++) rates[entry] = rate += RATE_PER_ENTRY;
  for (uint64_t i = 0; i < count; i++) {
    double fraction = random_fraction(&random);
    cells[i].temperature = fraction * (i < cells_each ? entries - 1 : CALM_ENTRIES);
    cells[i].density = 1 + fraction;
  }

  measure_in_parallel(threads, heat_share);

  uint64_t checksum = 0;
  bool correct = true;
  for (uint64_t i = 0; i < count; i += CHECK_STEP) {
    correct &= is_near(cells[i].pressure, 0.4 * RATE_PER_ENTRY * cells[i].temperature * repeats);
    checksum += (uint64_t)cells[i].energy;
  }
  print("checksum %u\n", checksum);
  return correct;
}
