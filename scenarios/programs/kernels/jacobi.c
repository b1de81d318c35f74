/*
 * Each sweep replaces every point by the mean of its four neighbours; each thread has a band of rows.
 * The grid starts as half a sine wave each way, which a sweep scales by cos(pi / (size + 1)).
 */
#include "runtime.h"

#define PI 3.14159265358979323846

static uint64_t threads = 4, size = 128, sweeps = 40;

const char kernel_name[] = "jacobi";
const Parameter kernel_parameters[] = {
    {"threads", &threads, .min = 1, .max = MAX_THREADS},
    {"size", &size, .min = 1, .max = 4096},
    {"sweeps", &sweeps, .min = 1, .max = 1000000},
    {0},
};

static double *grids[2];
static uint64_t width;

static void relax_band(uint64_t thread) {
  uint64_t first = 1 + share_start(size, thread, threads), end = 1 + share_start(size, thread + 1, threads);
  for (uint64_t sweep = 0; sweep < sweeps; sweep++) {
    const double *from = grids[sweep % 2];
    double *to = grids[(sweep + 1) % 2];
    for (uint64_t row = first; row < end; row++) {
      for (uint64_t at = row * width + 1; at <= row * width + size; at++) {
        to[at] = 0.25 * ((from[at - width] + from[at + width]) + (from[at - 1] + from[at + 1]));
      }
    }
    barrier();
  }
}

/* The Taylor series, for angles from 0 to pi. */
static double sine(double angle) {
  double term = angle, sum = angle;
  for (int power = 3; power < 33; power += 2) {
    term *= -angle * angle / (power * (power - 1));
    sum += term;
  }
  return sum;
}

bool kernel_main(void) {
  width = size + 2;
  grids[0] = allocate(width * width * sizeof(double));
  grids[1] = allocate(width * width * sizeof(double));
  double step = PI / (size + 1), *wave = allocate(width * sizeof *wave);
  for (uint64_t i = 1; i <= size; i++) wave[i] = sine(i * step);
  for (uint64_t row = 1; row <= size; row++) {
    for (uint64_t column = 1; column <= size; column++) {
      grids[0][row * width + column] = wave[row] * wave[column];
    }
  }

  measure_in_parallel(threads, relax_band);

  double decay_per_sweep = sine(PI / 2 - step), decay = 1;
  for (uint64_t sweep = 0; sweep < sweeps; sweep++) decay *= decay_per_sweep;
  double rounding_allowance = 1e-14 * sweeps, sum = 0;
  bool correct = true;
  for (uint64_t row = 1; row <= size; row++) {
    for (uint64_t column = 1; column <= size; column++) {
      double value = grids[sweeps % 2][row * width + column];
      correct &= __builtin_fabs(value - decay * wave[row] * wave[column]) <= rounding_allowance;
      sum += value;
    }
  }
  print("mean %f\n", sum / (size * size));
  return correct;
}
