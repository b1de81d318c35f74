/*
 * Breadth-first search, level by level, of a random directed graph in compressed rows, with 4 to 12 edges from
 * each vertex. Threads split each level. Every repeat starts from another root.
 */
#include "memory-kernel.h"

#define VERTEX_BYTES 48
#define BATCH 256

static uint64_t threads = 1, size = 24 * MIB, repeats = 1, seed = 1;

const char kernel_name[] = "bfs";
const Parameter kernel_parameters[] = {THREADS, SIZE_REPEATS_AND_SEED, {0}};

/* Levels count on from one search to the next, so that none has to clear the marks of the last. */
typedef struct {
  uint32_t level, parent;
} Mark;

static uint32_t *edge_starts, *targets, *queue;
static Mark *marks;
static uint64_t vertices;
static struct {
  _Alignas(PADDING_BYTES) uint64_t length;
} queued;

static inline bool claim(Mark *mark, uint32_t root_level, uint32_t level, bool alone) {
  uint32_t seen = mark->level;
  if (seen >= root_level) return false;
  if (alone) return mark->level = level, true;
  return __atomic_compare_exchange_n(&mark->level, &seen, level, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
}

static void enqueue(const uint32_t *found, uint64_t count) {
  uint32_t *out = queue + __atomic_fetch_add(&queued.length, count, __ATOMIC_RELAXED);
  for (uint64_t i = 0; i < count; i++) out[i] = found[i];
}

static void expand(uint64_t first, uint64_t end, uint32_t root_level, uint32_t level) {
  uint32_t found[BATCH];
  uint64_t count = 0;
  Mark *all = marks;
  bool alone = threads == 1;
  for (uint64_t i = first; i < end; i++) {
    uint32_t from = queue[i];
    const uint32_t *edge = targets + edge_starts[from], *stop = targets + edge_starts[from + 1];
    for (; edge < stop; edge++) {
      uint32_t to = *edge;
      if (!claim(&all[to], root_level, level, alone)) continue;
      all[to].parent = from;
      found[count++] = to;
      if (count == BATCH) enqueue(found, count), count = 0;
    }
  }
  enqueue(found, count);
}

static void search(uint64_t thread) {
  uint32_t level = 0;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    uint32_t root_level = ++level, root = repeat % vertices;
    if (thread == 0) marks[root] = (Mark){level, root}, queue[0] = root, queued.length = 1;
    for (uint64_t first = 0, end = 1; first < end;) {
      barrier();
      uint64_t width = end - first;
      expand(first + share_start(width, thread, threads), first + share_start(width, thread + 1, threads),
             root_level, ++level);
      barrier();
      first = end, end = queued.length;
    }
    barrier();
  }
}

static void draw_graph(void) {
  uint64_t random = seed, edges = 0;
  edge_starts = allocate((vertices + 1) * sizeof *edge_starts);
  for (uint64_t vertex = 0; vertex < vertices; vertex += 2) {
    edge_starts[vertex + 1] = edges + 4 + random_below(&random, 9);
    edge_starts[vertex + 2] = edges += 16;
  }
  /* One draw gives two targets. The generator's lowest bits are poor, and are dropped. */
  typedef uint64_t __attribute__((may_alias)) Pair;
  Pair *pairs = allocate(edges * sizeof *targets), mask = (vertices - 1) << 32 | (vertices - 1);
#pragma GCC unroll 8
  for (uint64_t i = 0; i < edges / 2; i++) next_random(&random), pairs[i] = random >> 8 & mask;
  targets = (uint32_t *)pairs;
}

/* Its parent is one level nearer and leads to it, and no edge from it skips a level. */
static bool is_placed_rightly(uint32_t vertex, uint32_t root) {
  Mark mark = marks[vertex];
  bool linked = false, near = true;
  for (uint32_t at = edge_starts[mark.parent]; at < edge_starts[mark.parent + 1]; at++) {
    linked |= targets[at] == vertex;
  }
  for (uint32_t at = edge_starts[vertex]; at < edge_starts[vertex + 1]; at++) {
    near &= marks[targets[at]].level >= marks[root].level && marks[targets[at]].level <= mark.level + 1;
  }
  return near && (vertex == root || (linked && marks[mark.parent].level + 1 == mark.level));
}

bool kernel_main(void) {
  threads = team_size(threads);
  vertices = power_of_two_within(size / VERTEX_BYTES);
  draw_graph();
  marks = allocate(vertices * sizeof *marks);
  queue = allocate(vertices * sizeof *queue);

  measure_in_parallel(threads, search);

  uint32_t root = queue[0];
  uint64_t distances = 0;
  bool correct = is_placed_rightly(root, root);
  for (uint64_t vertex = 0; vertex < vertices; vertex += CHECK_STEP) {
    if (marks[vertex].level < marks[root].level) continue;
    correct &= is_placed_rightly(vertex, root);
    distances += marks[vertex].level - marks[root].level;
  }
  print("reached %u, checksum %u\n", queued.length, distances);
  return correct;
}
