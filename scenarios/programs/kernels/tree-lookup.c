/*
 * Look-ups of random keys in a balanced binary search tree whose nodes lie scattered, as after long use of a heap.
 * The upper levels stay in the caches and the lower ones do not. Half of the keys are absent.
 */
#include "memory-kernel.h"

static uint64_t size = 32 * MIB, repeats = 1, seed = 1;

const char kernel_name[] = "tree-lookup";
const Parameter kernel_parameters[] = {SIZE_REPEATS_AND_SEED, {0}};

typedef struct Node {
  uint64_t key, value;
  const struct Node *left, *right;
  char record[32];
} Node;

static const Node *root;
static uint64_t slots, found_sum, wrong_answers;

/* The node of rank r, from 1, has the key 2r and the value r. One-to-one, since `slots` is a power of two. */
static inline uint64_t slot_of(uint64_t rank, uint64_t mask) {
  uint64_t slot = rank * 0x9e3779b1 & mask;
  return (slot ^ slot >> 9) * 0x9e3779b1 & mask;
}

static uint64_t value_at(uint64_t key) {
  const Node *node = root;
  while (node && node->key != key) node = key < node->key ? node->left : node->right;
  return node ? node->value : 0;
}

static void look_up(uint64_t thread) {
  (void)thread;
  uint64_t random = seed;
  for (uint64_t left = repeats * (slots * 3 / 8); left > 0; left--) {
    uint64_t key = random_below(&random, 2 * slots), value = value_at(key);
    found_sum += value;
    wrong_answers += value != (key % 2 ? 0 : key / 2);
  }
}

bool kernel_main(void) {
  slots = power_of_two_within(size / sizeof(Node));
  Node *nodes = allocate(slots * sizeof *nodes);
  for (uint64_t rank = 1, mask = slots - 1; rank <= mask; rank++) {
    Node *node = &nodes[slot_of(rank, mask)];
    node->key = 2 * rank, node->value = rank;
    uint64_t reach = (rank & -rank) / 2;
    if (reach == 0) continue;
    node->left = &nodes[slot_of(rank - reach, mask)];
    node->right = &nodes[slot_of(rank + reach, mask)];
  }
  root = &nodes[slot_of(slots / 2, slots - 1)];

  measure_in_parallel(1, look_up);

  print("sum of values %u\n", found_sum);
  return wrong_answers == 0;
}
