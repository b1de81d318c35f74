/*
 * Litmus tests, on the runtime of the bundled kernels. Each round has fresh variables and a time slot of its
 * own, so that no barrier orders the threads. Prints one line a round: r0 to r3, then the final x and y.
 */
#include "runtime.h"

#define ROUND_CYCLES 2000
#define START_CYCLES 20000

enum { MP, SB, SB_FENCED, LB, IRIW, CORR, TWO_PLUS_TWO, AMO, LR_SC, PLAIN_ADD };
static const char *const names[] = {"mp",   "sb",   "sb-fenced", "lb",    "iriw",
                                    "corr", "2+2w", "amo",       "lr-sc", "plain-add", 0};

static uint64_t test, threads = 2, rounds = 50, seed = 1, skew = 200, gap;

const char kernel_name[] = "litmus";
const Parameter kernel_parameters[] = {
    {"test", &test, .choices = names},
    {"threads", &threads, .min = 2, .max = 4},
    {"rounds", &rounds, .min = 1, .max = 100000},
    {"seed", &seed, .max = UINT32_MAX},
    {"skew", &skew, .min = 1, .max = ROUND_CYCLES}, /* bounds the cycles by which a thread starts late */
    {"gap", &gap, .max = 1000},                     /* bounds the idle loop between its two accesses */
    {0},
};

typedef volatile uint64_t Word;

typedef struct {
  _Alignas(LINE_BYTES) Word value;
  Word neighbour, spare;
} Line;

typedef struct {
  uint64_t r[4];
} Registers;

static Line *lines;
static Registers *seen[4];
static uint64_t epoch;

static Word *x_of(uint64_t round) { return &lines[2 * round].value; }

/* In every fifth round, y shares x's line. */
static Word *y_of(uint64_t round) { return round % 5 ? &lines[2 * round + 1].value : &lines[2 * round].neighbour; }

static uint64_t now(void) {
  uint64_t cycle;
  __asm__ volatile("rdcycle %0" : "=r"(cycle));
  return cycle;
}

/* The division makes a poll slow, and so waiting cheap to simulate. */
static void wait_until(uint64_t cycle) {
  while (now() < cycle) __asm__ volatile("div t0, t0, t0" ::: "t0");
}

static inline void idle(uint64_t turns) {
  while (turns--) __asm__ volatile("");
}

/* Leaves the line absent from this core, read or written. */
static void prime(Line *line, uint64_t *random) {
  uint64_t choice = random_below(random, 4);
  if (choice == 0) line->spare = 1;
  if (choice == 1) (void)line->spare;
}

static uint64_t add_reserved(Word *word, uint64_t turns) {
  uint64_t old, failed;
  do {
    __asm__ volatile("lr.d %0, %1" : "=r"(old) : "A"(*word));
    idle(turns);
    __asm__ volatile("sc.d %0, %2, %1" : "=&r"(failed), "+A"(*word) : "r"(old + 1));
    turns = 0; /* only a short loop is sure to succeed */
  } while (failed);
  return old;
}

#define THEN idle(turns)
#define FENCE __asm__ volatile("fence rw, rw")
#define ON(test, thread) break; case 4 * (test) + (thread):

static Registers run_thread(uint64_t thread, Word *x, Word *y, uint64_t turns) {
  uint64_t r0 = 0, r1 = 0, r2 = 0, r3 = 0;
  switch (4 * test + thread) {
    default:
    ON(MP, 0) *x = 1; THEN; *y = 1;
    ON(MP, 1) r0 = *y; THEN; r1 = *x;
    ON(SB, 0) *x = 1; THEN; r0 = *y;
    ON(SB, 1) *y = 1; THEN; r1 = *x;
    ON(SB_FENCED, 0) *x = 1; FENCE; THEN; r0 = *y;
    ON(SB_FENCED, 1) *y = 1; FENCE; THEN; r1 = *x;
    ON(LB, 0) r0 = *x; THEN; *y = 1;
    ON(LB, 1) r1 = *y; THEN; *x = 1;
    ON(IRIW, 0) *x = 1;
    ON(IRIW, 1) *y = 1;
    ON(IRIW, 2) r0 = *x; THEN; r1 = *y;
    ON(IRIW, 3) r2 = *y; THEN; r3 = *x;
    ON(CORR, 0) *x = 1; THEN; *x = 2;
    ON(CORR, 1) r0 = *x; THEN; r1 = *x;
    ON(TWO_PLUS_TWO, 0) *x = 1; THEN; *y = 2;
    ON(TWO_PLUS_TWO, 1) *y = 1; THEN; *x = 2;
    ON(AMO, 0) r0 = __atomic_fetch_add(x, 1, __ATOMIC_RELAXED);
    ON(AMO, 1) r1 = __atomic_fetch_add(x, 1, __ATOMIC_RELAXED);
    ON(AMO, 2) r2 = __atomic_fetch_add(x, 1, __ATOMIC_RELAXED);
    ON(LR_SC, 0) r0 = add_reserved(x, turns);
    ON(LR_SC, 1) r1 = add_reserved(x, turns);
    ON(LR_SC, 2) r2 = add_reserved(x, turns);
    ON(PLAIN_ADD, 0) r0 = *x; THEN; *x = r0 + 1;
    ON(PLAIN_ADD, 1) r1 = *x; THEN; *x = r1 + 1;
  }
  return (Registers){{r0, r1, r2, r3}};
}

static void run_rounds(uint64_t thread) {
  uint64_t random = (4 * seed + thread) * 0x9e3779b97f4a7c15;
  for (uint64_t round = 0; round < rounds; round++) {
    uint64_t slot = epoch + round * ROUND_CYCLES;
    Word *x = x_of(round), *y = y_of(round);
    wait_until(slot);
    prime(&lines[2 * round], &random);
    prime(&lines[2 * round + 1], &random);
    uint64_t turns = random_below(&random, gap + 1);
    wait_until(slot + ROUND_CYCLES / 2 + random_below(&random, skew));
    seen[thread][round] = run_thread(thread, x, y, turns);
  }
}

bool kernel_main(void) {
  lines = allocate(2 * rounds * sizeof *lines);
  for (uint64_t thread = 0; thread < threads; thread++) seen[thread] = allocate(rounds * sizeof(Registers));
  epoch = now() + START_CYCLES;

  measure_in_parallel(threads, run_rounds);

  for (uint64_t round = 0; round < rounds; round++) {
    uint64_t r[4];
    for (int i = 0; i < 4; i++) {
      r[i] = seen[0][round].r[i];
      for (uint64_t thread = 1; thread < threads; thread++) r[i] |= seen[thread][round].r[i];
    }
    print("outcome %u%u%u%u%u%u\n", r[0], r[1], r[2], r[3], *x_of(round), *y_of(round));
  }
  return true;
}
