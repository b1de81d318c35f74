/*
 * Particles drift in a fixed flow over a grid that wraps round. In each step a particle moves, then spreads its mass
 * and momentum over its cell and the four neighbours, each under the cell's own lock. Particles start in the order
 * of their cells and are dealt to the threads in blocks, so threads meet along the edges of strips.
 */
#include "sync-kernel.h"

#define CELLS_PER_PARTICLE 20
#define BLOCK_PARTICLES 32
#define SUBSTEPS 4
/* Positions and velocities are in fixed point, so that sums do not depend on their order. */
#define CELL_WIDTH 256
#define PARTICLE_MASS (4 * CELL_WIDTH)

static uint64_t threads = 0, size = 3 * MIB, repeats = 2, seed = 1;

const char kernel_name[] = "locked-grid";
const Parameter kernel_parameters[] = {SYNC_PARAMETERS, {0}};

typedef struct {
  _Alignas(LINE_BYTES) Lock lock;
  int8_t flow_x, flow_y;
  int64_t mass, momentum_x, momentum_y;
} Cell;

typedef struct {
  uint64_t x, y;
  int64_t vx, vy, sum_of_velocities;
} Particle;

static Cell *cells;
static Particle *particles;
static uint64_t edge, particle_count;

static void move(Particle *particle) {
  const Cell *cell = &cells[particle->y / CELL_WIDTH * edge + particle->x / CELL_WIDTH];
  uint64_t span = edge * CELL_WIDTH, x = particle->x + span, y = particle->y + span;
  for (int substep = 0; substep < SUBSTEPS; substep++) {
    x += particle->vx += (cell->flow_x - particle->vx) >> 2;
    y += particle->vy += (cell->flow_y - particle->vy) >> 2;
  }
  particle->x = x % span;
  particle->y = y % span;
  particle->sum_of_velocities += particle->vx + particle->vy;
}

static inline void deposit(Cell *cell, const Particle *particle, int64_t mass) {
  acquire(&cell->lock);
  cell->mass += mass;
  cell->momentum_x += mass * particle->vx;
  cell->momentum_y += mass * particle->vy;
  release(&cell->lock);
}

static void spread(const Particle *particle) {
  uint64_t column = particle->x / CELL_WIDTH, row = particle->y / CELL_WIDTH, last = edge - 1;
  int64_t east = particle->x % CELL_WIDTH, south = particle->y % CELL_WIDTH;
  Cell *own = &cells[row * edge + column];
  deposit(own, particle, PARTICLE_MASS - 2 * CELL_WIDTH);
  deposit(column > 0 ? own - 1 : own + last, particle, CELL_WIDTH - east);
  deposit(column < last ? own + 1 : own - last, particle, east);
  deposit(row > 0 ? own - edge : own + last * edge, particle, CELL_WIDTH - south);
  deposit(row < last ? own + edge : own - last * edge, particle, south);
}

static void advance_share(uint64_t thread) {
  for (uint64_t step = 0; step < repeats; step++) {
    for (uint64_t first = thread * BLOCK_PARTICLES; first < particle_count;
         first += threads * BLOCK_PARTICLES) {
      uint64_t end = first + BLOCK_PARTICLES < particle_count ? first + BLOCK_PARTICLES : particle_count;
      for (uint64_t i = first; i < end; i++) {
        move(&particles[i]);
        spread(&particles[i]);
      }
    }
    end_phase(threads);
  }
}

bool kernel_main(void) {
  threads = team_size(threads);
  edge = square_root_within(size / sizeof *cells);
  uint64_t cell_count = edge * edge, random = seed;
  particle_count = cell_count / CELLS_PER_PARTICLE;
  cells = allocate(cell_count * sizeof *cells);
  particles = allocate(particle_count * sizeof *particles);
  for (Cell *cell = cells, *end = cells + cell_count; cell < end; cell++) {
    uint32_t bits = next_random(&random);
    cell->flow_x = bits;
    cell->flow_y = bits >> 8;
  }
  for (uint64_t i = 0; i < particle_count; i++) {
    uint64_t at = i * CELLS_PER_PARTICLE + random_below(&random, CELLS_PER_PARTICLE);
    particles[i].x = at % edge * CELL_WIDTH + random_below(&random, CELL_WIDTH);
    particles[i].y = at / edge * CELL_WIDTH + random_below(&random, CELL_WIDTH);
  }

  measure_in_parallel(threads, advance_share);

  uint64_t mass = 0, momentum = 0, expected_momentum = 0, checksum = 0;
  for (uint64_t i = 0; i < cell_count; i++) {
    checksum += mass += cells[i].mass;
    momentum += cells[i].momentum_x + cells[i].momentum_y;
  }
  for (uint64_t i = 0; i < particle_count; i++) expected_momentum += PARTICLE_MASS * particles[i].sum_of_velocities;
  print("checksum %u\n", checksum);
  return mass == PARTICLE_MASS * particle_count * repeats && momentum == expected_momentum;
}
