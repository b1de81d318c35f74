/*
 * Light scatters down through layers of cloud, one layer a phase, with a barrier after each. A thread has the same
 * band of rows in every layer. A cell is lit by three rows of the layer above, so the edges of a band read what the
 * neighbouring threads wrote in the last phase. The rows wrap round, and no light is lost.
 */
#include "sync-kernel.h"

#define LAYERS 32
#define WARMING_PER_UNIT 0.5

static uint64_t threads = 0, size = 2304 * KIB, repeats = 1, seed = 1;

const char kernel_name[] = "layer-phases";
const Parameter kernel_parameters[] = {SYNC_PARAMETERS, {0}};

typedef struct {
  double opacity, light, absorbed, temperature;
} Cell;

static Cell *cells;
static uint64_t edge;

static Cell *row_of(uint64_t layer, uint64_t row) { return cells + (layer * edge + row % edge) * edge; }

static void light_row(uint64_t layer, uint64_t row) {
  const Cell *north = row_of(layer - 1, row + edge - 1), *above = row_of(layer - 1, row);
  const Cell *south = row_of(layer - 1, row + 1);
  Cell *own = row_of(layer, row);
  for (uint64_t column = 0; column < edge; column++) {
    double arriving = (north[column].light + above[column].light + south[column].light) * (1.0 / 3);
    double absorbed = arriving * own[column].opacity;
    own[column].light = arriving - absorbed;
    own[column].absorbed += absorbed;
    own[column].temperature = WARMING_PER_UNIT * own[column].absorbed;
  }
}

static void light_band(uint64_t thread) {
  uint64_t first = share_start(edge, thread, threads), end = share_start(edge, thread + 1, threads);
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (uint64_t layer = 1; layer < LAYERS; layer++) {
      for (uint64_t row = first; row < end; row++) light_row(layer, row);
      end_phase(threads);
    }
  }
}

bool kernel_main(void) {
  threads = team_size(threads);
  edge = square_root_within(size / sizeof *cells / LAYERS);
  uint64_t plane = edge * edge, count = LAYERS * plane, random = seed;
  cells = allocate(count * sizeof *cells);
  double sunlight = 0;
  for (uint64_t i = 0; i < plane; i++) sunlight += cells[i].light = 1 + random_fraction(&random);
  /* Opacities below 1/16, from a sequence that is cheaper than the random one. */
  uint32_t density = 0, step = next_random(&random) | 1;
#pragma GCC unroll 8
  for (uint64_t i = plane; i < count; i++) cells[i].opacity = (density += step) * 0x1p-36;

  measure_in_parallel(threads, light_band);

  double absorbed = 0, at_ground = 0;
#pragma GCC unroll 8
  for (uint64_t i = plane; i < count; i++) absorbed += cells[i].absorbed;
  for (uint64_t i = count - plane; i < count; i++) at_ground += cells[i].light;
  print("mean light at the ground %f\n", at_ground / plane);
  return is_near(absorbed / repeats + at_ground, sunlight);
}
