/* Explicit steps of the heat equation in a cube, with seven points. Each thread has a slab of rows. */
#include "memory-kernel.h"

#define DIFFUSION 0.125

static uint64_t threads = 1, size = 30 * MIB, repeats = 1, seed = 1;

const char kernel_name[] = "stencil";
const Parameter kernel_parameters[] = {THREADS, SIZE_REPEATS_AND_SEED, {0}};

static double *grids[2];
/* `edge` includes the two faces, which stay at zero. */
static uint64_t edge, inner;

static uint64_t row_start(uint64_t row) { return ((1 + row / inner) * edge + 1 + row % inner) * edge + 1; }

static void diffuse_slab(uint64_t thread) {
  uint64_t rows = inner * inner, plane = edge * edge;
  uint64_t first = share_start(rows, thread, threads), end = share_start(rows, thread + 1, threads);
  for (uint64_t step = 0; step < repeats; step++) {
    const double *from = grids[step % 2];
    double *to = grids[(step + 1) % 2];
    for (uint64_t row = first; row < end; row++) {
      for (uint64_t at = row_start(row), stop = at + inner; at < stop; at++) {
        double around = (from[at - 1] + from[at + 1]) + (from[at - edge] + from[at + edge]) +
                        (from[at - plane] + from[at + plane]);
        to[at] = (1 - 6 * DIFFUSION) * from[at] + DIFFUSION * around;
      }
    }
    barrier();
  }
}

/* The same step, as the heat that flows in along each axis. */
static double stepped(const double *point) {
  double inflow = 0;
  for (int64_t axis = 0, apart = 1; axis < 3; axis++, apart *= edge) {
    inflow += (point[-apart] - *point) + (point[apart] - *point);
  }
  return *point + DIFFUSION * inflow;
}

bool kernel_main(void) {
  threads = team_size(threads);
  while (2 * sizeof(double) * (edge + 1) * (edge + 1) * (edge + 1) <= size) edge++;
  inner = edge - 2;
  for (int i = 0; i < 2; i++) grids[i] = allocate(edge * edge * edge * sizeof(double));
  uint64_t random = seed;
  for (uint64_t row = 0; row < inner * inner; row++) {
    double *points = grids[0] + row_start(row), heat = 0, slope = random_fraction(&random);
#pragma GCC unroll 8
    for (uint64_t i = 0; i < inner; i++) points[i] = heat += slope;
  }

  measure_in_parallel(threads, diffuse_slab);

  const double *before = grids[(repeats - 1) % 2], *after = grids[repeats % 2];
  double sum = 0;
  bool correct = true;
  for (uint64_t i = 0; i < inner * inner * inner; i += CHECK_STEP) {
    uint64_t at = row_start(i / inner) + i % inner;
    correct &= is_near(after[at], stepped(before + at));
    sum += after[at];
  }
  print("checksum %f\n", sum);
  return correct;
}
