/*
 * Boris's push of charged particles through a magnetic field along z. They are an array of structures, and the
 * push uses the first line of every three. The field does no work, so each particle keeps its speed.
 */
#include "memory-kernel.h"

#define TIME_STEP 0.01

static uint64_t threads = 1, size = 64 * MIB, repeats = 2, seed = 1;

const char kernel_name[] = "particles";
const Parameter kernel_parameters[] = {THREADS, SIZE_REPEATS_AND_SEED, {0}};

typedef struct {
  double x, y, z, vx, vy, vz, charge, mass;
  double first_speed_squared, other_attributes[15];
} Particle;

static Particle *particles;
static uint64_t count;

static void push(Particle *p) {
  double field = 1 + 0.1 * (p->x * p->x + p->y * p->y);
  double tangent = 0.5 * TIME_STEP * field * p->charge / p->mass, sine = 2 * tangent / (1 + tangent * tangent);
  double half_vx = p->vx + p->vy * tangent, half_vy = p->vy - p->vx * tangent;
  p->vx += half_vy * sine;
  p->vy -= half_vx * sine;
  p->x += p->vx * TIME_STEP;
  p->y += p->vy * TIME_STEP;
  p->z += p->vz * TIME_STEP;
}

static void push_share(uint64_t thread) {
  uint64_t first = share_start(count, thread, threads), end = share_start(count, thread + 1, threads);
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (uint64_t i = first; i < end; i++) push(&particles[i]);
    barrier();
  }
}

static double speed_squared(const Particle *p) { return p->vx * p->vx + p->vy * p->vy + p->vz * p->vz; }

bool kernel_main(void) {
  threads = team_size(threads);
  count = size / sizeof(Particle);
  particles = allocate(count * sizeof *particles);
  uint64_t random = seed;
  for (Particle *p = particles; p < particles + count; p++) {
    p->vx = p->y = random_fraction(&random);
    p->vy = p->vz = p->x = random_fraction(&random);
    p->charge = 1;
    p->mass = 1 + p->x;
    p->first_speed_squared = speed_squared(p);
  }

  measure_in_parallel(threads, push_share);

  uint64_t checksum = 0;
  bool correct = true;
  for (uint64_t i = 0; i < count; i += CHECK_STEP) {
    const Particle *p = &particles[i];
    correct &= is_near(speed_squared(p), p->first_speed_squared) && is_near(p->z, p->vz * TIME_STEP * repeats);
    checksum += (uint64_t)(1e9 * __builtin_fabs(p->x));
  }
  print("checksum %u\n", checksum);
  return correct;
}
