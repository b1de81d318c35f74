/*
 * A threaded-code interpreter with 256 operations and 128 built-in routines. It runs a random program of functions
 * with loops, conditions and calls. The check walks the syntax tree from which the bytecode was compiled.
 */
#include "code-kernel.h"

#define OPERATIONS 256
#define BUILT_INS 128
#define MOST_FUNCTIONS 128
/* Functions are in this many ranks, and call those of the rank below. */
#define RANKS 3
#define MOST_NESTING 2
#define MOST_IN_FUNCTION 12
#define MOST_IN_BLOCK 4
#define MOST_STATEMENTS (MOST_FUNCTIONS * MOST_IN_FUNCTION * (1 + MOST_IN_BLOCK * (1 + MOST_IN_BLOCK)))

static uint64_t calls = 400, code = 100, repeats = 2, seed = 1;

const char kernel_name[] = "interpreter";
const Parameter kernel_parameters[] = {{"calls", &calls, .min = 1, .max = 1000000}, CODE_REPEATS_AND_SEED, {0}};

/* Opcodes below these are operations. */
enum { BUILT_IN = OPERATIONS, CALL, IF, LOOP, END_LOOP, RETURN, HALT, OPCODES };

typedef struct {
  uint16_t opcode, operand;
  uint32_t target;
} Instruction;

static Instruction *bytecode;

#define OPERATION(number, operand)                \
  const uint64_t routine = HASH(0x1000 + number); \
  value += frame->field[operand];                 \
  STEPS(0) STEPS(1) STEPS(2) STEPS(3) frame->field[operand] ^= value >> 9;

#define BUILT_IN_ROUTINE(number)                  \
  const uint64_t routine = HASH(0x2000 + number); \
  STEPS(0) STEPS(1) STEPS(2) STEPS(3) STEPS(4) STEPS(5) STEPS(6) STEPS(7) return value;

static inline bool condition_holds(uint64_t value, uint64_t shift) { return value >> shift & 7; }

/* ---- The interpreter. Each handler jumps to the next; `stack` holds loop counts and return addresses. ---- */

#define HANDLER(name) ROUTINE uint64_t name(Frame *frame, uint64_t value, const Instruction *at, uint32_t *stack)
#define GO_TO(next) return at = (next), handlers[at->opcode](frame, value, at, stack)

static uint64_t (*const handlers[OPCODES])(Frame *, uint64_t, const Instruction *, uint32_t *);

#define DEFINE_OPERATION(number) HANDLER(operation_##number) { OPERATION(number, at->operand) GO_TO(at + 1); }
#define NAME_OPERATION(number) operation_##number,
EACH_256(DEFINE_OPERATION)

#define DEFINE_BUILT_IN(number) \
  ROUTINE uint64_t built_in_##number(Frame *frame, uint64_t value) { BUILT_IN_ROUTINE(number) }
#define NAME_BUILT_IN(number) built_in_##number,
EACH_128(DEFINE_BUILT_IN)
static Routine *const built_ins[BUILT_INS] = {EACH_128(NAME_BUILT_IN)};

HANDLER(do_built_in) {
  value = built_ins[at->operand](frame, value);
  GO_TO(at + 1);
}

HANDLER(do_call) {
  *++stack = at + 1 - bytecode;
  GO_TO(bytecode + at->target);
}

HANDLER(do_if) {
  if (condition_holds(value, at->operand)) GO_TO(at + 1);
  GO_TO(bytecode + at->target);
}

HANDLER(do_loop) {
  *++stack = at->operand;
  GO_TO(at + 1);
}

HANDLER(do_end_loop) {
  if (--*stack > 0) GO_TO(bytecode + at->target);
  stack--;
  GO_TO(at + 1);
}

HANDLER(do_return) { GO_TO(bytecode + *stack--); }

HANDLER(do_halt) {
  (void)frame, (void)at, (void)stack;
  return value;
}

static uint64_t (*const handlers[OPCODES])(Frame *, uint64_t, const Instruction *, uint32_t *) = {
    EACH_256(NAME_OPERATION) do_built_in, do_call, do_if, do_loop, do_end_loop, do_return, do_halt};

/* ---- The guest program ---- */

typedef struct Statement {
  uint16_t opcode, operand;
  const struct Statement *body, *next;
} Statement;

static struct {
  const Statement *body;
  uint32_t entry;
} functions[MOST_FUNCTIONS];

static Statement *unused_statements;
static uint64_t function_count, random, bytecode_length, *sampled_results, checksum;

static uint64_t rank_start(uint64_t rank) { return share_start(function_count, rank, RANKS); }

static uint64_t function_of_rank(uint64_t *state, uint64_t rank) {
  return rank_start(rank) + skewed_below(state, rank_start(rank + 1) - rank_start(rank));
}

static const Statement *invent_block(uint64_t rank, uint64_t nesting) {
  uint64_t most = nesting == 0 ? MOST_IN_FUNCTION : MOST_IN_BLOCK;
  const Statement *next = 0;
  for (uint64_t left = most - random_below(&random, most / 2 + 1); left > 0; left--) {
    Statement *statement = unused_statements++;
    uint64_t roll = random_below(&random, 100), opcode, operand;
    if (roll < 6 && nesting < MOST_NESTING) opcode = LOOP, operand = 2 + random_below(&random, 3);
    else if (roll < 14 && nesting < MOST_NESTING) opcode = IF, operand = random_below(&random, 32);
    else if (roll < 26 && rank > 0) opcode = CALL, operand = function_of_rank(&random, rank - 1);
    else if (roll < 50) opcode = BUILT_IN, operand = skewed_below(&random, percentage_of(BUILT_INS, code));
    else opcode = skewed_below(&random, percentage_of(OPERATIONS, code)), operand = random_below(&random, FIELDS);
    const Statement *body = opcode == LOOP || opcode == IF ? invent_block(rank, nesting + 1) : 0;
    *statement = (Statement){opcode, operand, body, next};
    next = statement;
  }
  return next;
}

static uint32_t emit(uint16_t opcode, uint16_t operand, uint32_t target) {
  bytecode[bytecode_length] = (Instruction){opcode, operand, target};
  return bytecode_length++;
}

static void compile_block(const Statement *statement) {
  for (; statement; statement = statement->next) {
    uint16_t opcode = statement->opcode, operand = statement->operand;
    uint32_t start = emit(opcode, operand, opcode == CALL ? functions[operand].entry : 0);
    compile_block(statement->body);
    if (opcode == LOOP) emit(END_LOOP, 0, start + 1);
    if (opcode == IF) bytecode[start].target = bytecode_length;
  }
}

/* Which function the host calls, in an order that never repeats. */
static uint64_t begin_call(Frame *frame, uint64_t serial) {
  uint64_t state = scramble(serial);
  open_frame(frame, serial);
  return function_of_rank(&state, RANKS - 1);
}

static void interpret(uint64_t thread) {
  (void)thread;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (uint64_t i = 0; i < calls; i++) {
      Frame frame;
      uint32_t stack[RANKS * (1 + MOST_NESTING)];
      stack[0] = 0; /* returns to the HALT */
      const Instruction *entry = bytecode + functions[begin_call(&frame, repeat * calls + i)].entry;
      uint64_t result = handlers[entry->opcode](&frame, 0, entry, stack);
      if (i % CHECK_STEP == 0) sampled_results[i / CHECK_STEP] = result;
      checksum += result;
    }
  }
}

/* ---- The check ---- */

ROUTINE uint64_t any_operation(uint64_t number, uint64_t operand, Frame *frame, uint64_t value) {
  OPERATION(number, operand) return value;
}

ROUTINE uint64_t any_built_in(uint64_t number, Frame *frame, uint64_t value) { BUILT_IN_ROUTINE(number) }

static uint64_t walk(const Statement *statement, Frame *frame, uint64_t value) {
  for (; statement; statement = statement->next) {
    uint64_t opcode = statement->opcode, operand = statement->operand;
    if (opcode < OPERATIONS) value = any_operation(opcode, operand, frame, value);
    else if (opcode == BUILT_IN) value = any_built_in(operand, frame, value);
    else if (opcode == CALL) value = walk(functions[operand].body, frame, value);
    else {
      uint64_t times = opcode == LOOP ? operand : condition_holds(value, operand);
      while (times-- > 0) value = walk(statement->body, frame, value);
    }
  }
  return value;
}

bool kernel_main(void) {
  random = seed;
  function_count = RANKS + percentage_of(MOST_FUNCTIONS - RANKS, code);
  unused_statements = allocate(MOST_STATEMENTS * sizeof *unused_statements);
  bytecode = allocate((2 * MOST_STATEMENTS + MOST_FUNCTIONS + 1) * sizeof *bytecode);
  sampled_results = allocate((calls / CHECK_STEP + 1) * sizeof *sampled_results);
  emit(HALT, 0, 0);
  for (uint64_t rank = 0; rank < RANKS; rank++) {
    for (uint64_t i = rank_start(rank); i < rank_start(rank + 1); i++) {
      functions[i].body = invent_block(rank, 0), functions[i].entry = bytecode_length;
      compile_block(functions[i].body);
      emit(RETURN, 0, 0);
    }
  }

  measure_in_parallel(1, interpret);

  print("checksum %u\n", checksum);
  for (uint64_t i = 0; i < calls; i += CHECK_STEP) {
    Frame frame;
    const Statement *body = functions[begin_call(&frame, (repeats - 1) * calls + i)].body;
    if (sampled_results[i / CHECK_STEP] != walk(body, &frame, 0)) return false;
  }
  return true;
}
