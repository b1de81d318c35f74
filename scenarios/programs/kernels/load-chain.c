/* Each load gives the address of the next, so the region's cycles over `loads` is the load-to-use latency. */
#include "fetchline.h"
#include "runtime.h"

#define UNROLL 64

enum { RANDOM, SEQUENTIAL };
static const char *const order_names[] = {"random", "sequential", 0};

static uint64_t bytes = 16 * 1024, loads = 100000, order = RANDOM;

const char kernel_name[] = "load-chain";
const Parameter kernel_parameters[] = {
    {"bytes", &bytes, .min = LINE_BYTES, .max = 1 << 30, .multiple_of = LINE_BYTES, .is_size = true},
    {"loads", &loads, .min = 1, .max = 1000000000},
    {"order", &order, .choices = order_names},
    {0},
};

typedef struct Link {
  _Alignas(LINE_BYTES) const struct Link *volatile next;
} Link;

/* One copy, so that the warm-up lap warms the measured code too. */
static __attribute__((noipa)) const Link *follow(const Link *link, uint64_t steps) {
  for (uint64_t left = steps / UNROLL; left > 0; left--) {
    __asm__ volatile(".rept %1\nld %0, 0(%0)\n.endr" : "+r"(link) : "i"(UNROLL) : "memory");
  }
  for (uint64_t left = steps % UNROLL; left > 0; left--) link = link->next;
  return link;
}

static uint32_t *plan_tour(uint64_t lines) {
  uint32_t *tour = allocate(lines * sizeof *tour);
  uint64_t random = 1;
  for (uint64_t line = 0; line < lines; line++) {
    uint64_t place = order == RANDOM ? random_below(&random, line + 1) : line;
    tour[line] = tour[place];
    tour[place] = line;
  }
  return tour;
}

bool kernel_main(void) {
  uint64_t lines = bytes / LINE_BYTES;
  Link *links = allocate(bytes);
  uint32_t *tour = plan_tour(lines);
  for (uint64_t i = 0; i < lines; i++) links[tour[i]].next = &links[tour[(i + 1) % lines]];
  const Link *start = follow(&links[tour[0]], lines);

  fetchline_roi_begin();
  const Link *end = follow(start, loads);
  fetchline_roi_end();

  print("ended at line %u\n", (uint64_t)(end - links));
  return start == &links[tour[0]] && end == &links[tour[loads % lines]];
}
