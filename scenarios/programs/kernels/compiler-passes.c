/*
 * Eight passes of a compiler over one random expression tree after another. Each pass has a rule for each of 32 kinds
 * of node, which calls shared analyses, recurses, and may rewrite the node. No rewrite changes a tree's value.
 */
#include "code-kernel.h"

#define PASSES 8
#define KINDS 32
#define ANALYSES 128
#define NODES_IN_TREE 24

static uint64_t trees = 128, code = 100, repeats = 2, seed = 1;

const char kernel_name[] = "compiler-passes";
const Parameter kernel_parameters[] = {{"trees", &trees, .min = 1, .max = 100000}, CODE_REPEATS_AND_SEED, {0}};

/* Stands for `WEIGHT(kind) * (left + right) + constant`. A node has `kind % 3` children. */
typedef struct Node {
  struct Node *left, *right;
  uint64_t constant;
  uint32_t kind, visits;
} Node;

#define WEIGHT(kind) (2 * (kind) + 3)

ROUTINE void commute(Node *node) {
  Node *left = node->left;
  node->left = node->right, node->right = left;
}

ROUTINE void hoist_constant(Node *node, uint64_t amount) {
  node->left->constant -= amount;
  node->constant += WEIGHT(node->kind) * amount;
}

#define DEFINE_ANALYSIS(number)                                      \
  ROUTINE uint64_t analysis_##number(Frame *frame, uint64_t value) { \
    const uint64_t routine = HASH(0x1000 + number);                  \
    STEPS(0) STEPS(1) STEPS(2) STEPS(3) STEPS(4) return value;       \
  }
#define NAME_ANALYSIS(number) analysis_##number,
EACH_128(DEFINE_ANALYSIS)
static Routine *const analyses[ANALYSES] = {EACH_128(NAME_ANALYSIS)};

typedef uint64_t Visitor(Frame *frame, uint64_t value, Node *node);
static Visitor *const rules[PASSES * KINDS];

#define DEFINE_PASS(number)                                                         \
  ROUTINE uint64_t pass_##number(Frame *frame, uint64_t value, Node *node) {        \
    node->visits++;                                                                 \
    return rules[number * KINDS + node->kind](frame, value + node->constant, node); \
  }
#define NAME_PASS(number) pass_##number,
#define EACH_PASS(DO) EACH_4(DO, 0x, 0, 1, 2, 3) EACH_4(DO, 0x, 4, 5, 6, 7)
EACH_PASS(DEFINE_PASS)
static Visitor *const passes[PASSES] = {EACH_PASS(NAME_PASS)};

#define DEFINE_RULE(number)                                                                                   \
  ROUTINE uint64_t rule_##number(Frame *frame, uint64_t value, Node *node) {                                  \
    const uint64_t routine = HASH(0x2000 + number), children = number % KINDS % 3;                            \
    STEPS(0) STEPS(1) value = analyses[number * 37 % ANALYSES](frame, value);                                 \
    if (children > 0) value = passes[number / KINDS](frame, value, node->left);                               \
    STEPS(2) if (children > 1) value = passes[number / KINDS](frame, value, node->right);                     \
    if (CONDITION(routine, PICK(routine, 2, 11))) value = analyses[PICK(routine, 1, ANALYSES)](frame, value); \
    STEPS(3) STEPS(4) if (children > 0 && BITS_ARE_CLEAR(routine, 15)) {                                      \
      if (children > 1 && PICK(routine, 3, 2)) commute(node);                                                 \
      else hoist_constant(node, value & 255);                                                                 \
    }                                                                                                         \
    return value;                                                                                             \
  }
#define NAME_RULE(number) rule_##number,
EACH_256(DEFINE_RULE)
static Visitor *const rules[PASSES * KINDS] = {EACH_256(NAME_RULE)};

static Node *nodes, *unused_nodes;
static uint64_t random, kinds_in_use, checksum;

/* Makes a tree of exactly `size` nodes. As in real programs, a node's kind makes some kinds of child likely. */
static Node *invent_tree(uint64_t size, uint64_t habit) {
  Node *node = unused_nodes++;
  uint64_t children = size < 3 ? size - 1 : 1 + (habit >> 60 > 4);
  uint64_t *source = random_below(&random, 4) ? &habit : &random;
  uint64_t kind = 3 * skewed_below(source, (kinds_in_use + 2 - children) / 3) + children;
  node->kind = kind, node->constant = next_random(&random);
  uint64_t right_size = children == 2 ? 1 + random_below(&random, size - 2) : 0;
  if (children > 0) node->left = invent_tree(size - 1 - right_size, scramble(seed + 2 * kind));
  if (children > 1) node->right = invent_tree(right_size, scramble(seed + 2 * kind + 1));
  return node;
}

static uint64_t value_of(const Node *node) {
  return node ? WEIGHT(node->kind) * (value_of(node->left) + value_of(node->right)) + node->constant : 0;
}

static uint64_t value_of_all(void) {
  uint64_t sum = 0;
  for (uint64_t tree = 0; tree < trees; tree++) sum += value_of(&nodes[tree * NODES_IN_TREE]);
  return sum;
}

static void compile(uint64_t thread) {
  (void)thread;
  for (uint64_t serial = 0; serial < repeats * trees; serial++) {
    Frame frame;
    open_frame(&frame, serial);
    Node *root = &nodes[serial % trees * NODES_IN_TREE];
#define RUN_PASS(number) checksum += pass_##number(&frame, serial, root);
    EACH_PASS(RUN_PASS)
  }
}

bool kernel_main(void) {
  random = seed;
  kinds_in_use = 2 + percentage_of(KINDS - 2, code);
  unused_nodes = nodes = allocate(trees * NODES_IN_TREE * sizeof *nodes);
  for (uint64_t tree = 0; tree < trees; tree++) invent_tree(NODES_IN_TREE, scramble(random));
  uint64_t value_before = value_of_all();

  measure_in_parallel(1, compile);

  print("checksum %u\n", checksum);
  for (const Node *node = nodes; node < unused_nodes; node++) {
    if (node->visits != PASSES * repeats) return false;
  }
  return value_of_all() == value_before;
}
