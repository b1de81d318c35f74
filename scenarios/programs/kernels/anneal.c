/*
 * Places the cells of a circuit by swapping random pairs, keeping a swap unless it lengthens the wires by more than
 * a falling threshold. It reuses its whole footprint at random, so its speed depends on how much a cache keeps.
 */
#include "memory-kernel.h"

#define WIRES 6
#define GRID_WIDTH 256

static uint64_t size = MIB, repeats = 2, seed = 1;

const char kernel_name[] = "anneal";
const Parameter kernel_parameters[] = {SIZE_REPEATS_AND_SEED, {0}};

typedef struct {
  int32_t x, y;
} Place;

typedef struct {
  Place place;
  uint32_t wired_to[WIRES];
} Cell;

static Cell *cells;
static uint64_t count, random;
static int64_t wire_length;

static int64_t length_from(const Cell *cell) {
  int64_t length = 0;
  for (int wire = 0; wire < WIRES; wire++) {
    Place other = cells[cell->wired_to[wire]].place;
    length += __builtin_abs(cell->place.x - other.x) + __builtin_abs(cell->place.y - other.y);
  }
  return length;
}

static int64_t total_length(void) {
  int64_t both_ways = 0;
  for (uint64_t i = 0; i < count; i++) both_ways += length_from(&cells[i]);
  return both_ways / 2;
}

static void swap_places(Cell *a, Cell *b) {
  Place place = a->place;
  a->place = b->place;
  b->place = place;
}

static void anneal(uint64_t thread) {
  (void)thread;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    int64_t threshold = GRID_WIDTH / (repeat + 4);
    for (uint64_t move = 0; move < count; move++) {
      Cell *a = &cells[random_below(&random, count)], *b = &cells[random_below(&random, count)];
      int64_t before = length_from(a) + length_from(b);
      swap_places(a, b);
      int64_t growth = length_from(a) + length_from(b) - before;
      if (growth <= threshold) wire_length += growth;
      else swap_places(a, b);
    }
  }
}

bool kernel_main(void) {
  count = size / sizeof(Cell), random = seed;
  cells = allocate(count * sizeof *cells);
  for (uint64_t i = 0; i < count; i++) cells[i].place = (Place){i % GRID_WIDTH, i / GRID_WIDTH};
  /* Each pair of wires joins all cells in a random ring, so every wire is known at both its ends. */
  for (int onward = 0, back = 1; onward < WIRES; onward += 2, back += 2) {
    for (uint32_t i = 1; i < count; i++) {
      uint32_t before = random_below(&random, i), after = cells[before].wired_to[onward];
      cells[i].wired_to[back] = before, cells[i].wired_to[onward] = after;
      cells[before].wired_to[onward] = cells[after].wired_to[back] = i;
    }
  }
  wire_length = total_length();

  measure_in_parallel(1, anneal);

  print("wire length %u\n", (uint64_t)wire_length);
  return wire_length == total_length();
}
