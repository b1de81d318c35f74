/*
 * What the kernels for instruction studies share: a way to write hundreds of different routines as one.
 *
 * A routine is a row of steps, and a hash of its number decides what each step does. With a constant number the
 * compiler keeps only that choice. With a variable it keeps them all, which gives the self-checks a second way to
 * compute the routine, through other instructions.
 */
#ifndef CODE_KERNEL_H
#define CODE_KERNEL_H

#include "memory-kernel.h"

/* For a kernel that has variables of these names. `code` is the percentage of its routines that the input uses. */
#define CODE_REPEATS_AND_SEED                                                             \
  {"code", &code, .min = 1, .max = 100}, {"repeats", &repeats, .min = 1, .max = 1000000}, \
      {"seed", &seed, .min = 0, .max = UINT32_MAX}

static inline uint64_t percentage_of(uint64_t total, uint64_t percent) { return (total * percent + 99) / 100; }

/* The first quarter of the numbers below `bound` comes up half of the time. */
static inline uint64_t skewed_below(uint64_t *state, uint64_t bound) {
  uint64_t uniform = next_random(state);
  return (uniform * uniform >> 32) * bound >> 32;
}

/* ---- Numbered routines ---- */

/* Never inlined, cloned or merged with a twin. */
#define ROUTINE static __attribute__((noipa))

#define EACH_4(DO, high, a, b, c, d) DO(high##a) DO(high##b) DO(high##c) DO(high##d)
#define EACH_16(DO, high) \
  EACH_4(DO, high, 0, 1, 2, 3) EACH_4(DO, high, 4, 5, 6, 7) EACH_4(DO, high, 8, 9, a, b) EACH_4(DO, high, c, d, e, f)
#define EACH_64(DO, a, b, c, d) EACH_16(DO, a) EACH_16(DO, b) EACH_16(DO, c) EACH_16(DO, d)
/* DO(0x00) DO(0x01) and so on. */
#define EACH_128(DO) EACH_64(DO, 0x0, 0x1, 0x2, 0x3) EACH_64(DO, 0x4, 0x5, 0x6, 0x7)
#define EACH_256(DO) EACH_128(DO) EACH_64(DO, 0x8, 0x9, 0xa, 0xb) EACH_64(DO, 0xc, 0xd, 0xe, 0xf)

/* `scramble` as a constant expression. */
#define SPREAD(number) ((uint64_t)(number) * 0x9e3779b97f4a7c15)
#define FOLD(bits) ((bits) ^ (bits) >> 32)
#define HASH(number) FOLD(SPREAD(FOLD(SPREAD(number))))

/* The `n`th number below `bound` that a hash holds, for n up to 7. */
#define PICK(hash, n, bound) (((hash) >> 7 * (n)) % (bound))

/* ---- What routines work on ---- */

#define FIELDS 16

typedef struct {
  uint64_t field[FIELDS];
  uint64_t options; /* the same for the whole run */
  uint64_t flags;   /* the same for one piece of work; each is set one time in eight */
  uint64_t errors;
} Frame;

#define TABLE_ENTRY(number) (uint32_t)HASH(number + 1),
static const uint32_t lookup_table[256] = {EACH_256(TABLE_ENTRY)};

ROUTINE void open_frame(Frame *frame, uint64_t key) {
  uint64_t bits = scramble(key + 1);
  for (int i = 0; i < FIELDS; i++) frame->field[i] = bits += bits << 13 ^ bits >> 7;
  frame->options = 0x2b5;
  frame->flags = bits >> 20 & bits >> 32 & bits >> 44;
  frame->errors = 0;
}

ROUTINE uint64_t report_error(Frame *frame, uint64_t value, uint64_t reason) {
  return value + reason * ++frame->errors;
}

/* ---- Steps. They use the variables `frame`, `value` and `routine`, the routine's hash. ---- */

#define FIELD(hash, n) frame->field[PICK(hash, n, FIELDS)]

/* A few instructions without a branch. */
#define WORK(hash)                                                                                         \
  (PICK(hash, 0, 6) == 0   ? (FIELD(hash, 1) += value, value ^= FIELD(hash, 2) + PICK(hash, 3, 2000))      \
   : PICK(hash, 0, 6) == 1 ? (value += lookup_table[FIELD(hash, 1) >> PICK(hash, 2, 24) & 255])            \
   : PICK(hash, 0, 6) == 2 ? (FIELD(hash, 1) += FIELD(hash, 2) >> (1 + PICK(hash, 3, 15)))                 \
   : PICK(hash, 0, 6) == 3 ? (value += FIELD(hash, 1) * (PICK(hash, 2, 2000) | 1))                         \
   : PICK(hash, 0, 6) == 4 ? (FIELD(hash, 1) ^= value >> (1 + PICK(hash, 2, 30)), value -= FIELD(hash, 3)) \
                           : (FIELD(hash, 1) -= (FIELD(hash, 2) ^ PICK(hash, 3, 2000)) << 1))

#define BITS_ARE_CLEAR(hash, mask) ((value >> PICK(hash, 6, 24) & (mask)) == 0)

/* Five in eleven always go one way, two follow a flag, and the others follow the data with a bias. */
#define CONDITION(hash, kind)                              \
  ((kind) < 5    ? frame->options & 1 << PICK(hash, 5, 11) \
   : (kind) < 7  ? frame->flags & 1 << PICK(hash, 5, 4)    \
   : (kind) < 8  ? BITS_ARE_CLEAR(hash, 15)                \
   : (kind) < 10 ? !BITS_ARE_CLEAR(hash, 15)               \
                 : !BITS_ARE_CLEAR(hash, 3))

/* Some work, and then either more work under a condition or a check with an error path that all but never runs. */
#define LEAF_STEP(n)                                                                            \
  {                                                                                             \
    const uint64_t first = HASH(routine + n), second = HASH(first), third = HASH(second);       \
    const uint64_t kind = PICK(first, 4, 16);                                                   \
    WORK(first);                                                                                \
    if (kind < 11 ? !!CONDITION(first, kind) : __builtin_expect(FIELD(first, 5) == value, 0)) { \
      WORK(second);                                                                             \
      if (kind < 11) WORK(third);                                                               \
      else value = report_error(frame, value, PICK(third, 0, 2000));                            \
    }                                                                                           \
  }

/* Small routines that all others share. One in four ends in a short loop. */
#define DEFINE_HELPER(number)                                                      \
  ROUTINE uint64_t helper_##number(Frame *frame, uint64_t value) {                 \
    const uint64_t routine = HASH(0x100 + number);                                 \
    LEAF_STEP(0)                                                                   \
    if (number % 4 == 0) {                                                         \
      for (uint64_t i = 0; i < 3 + number / 4; i++) value += frame->field[i] >> i; \
    }                                                                              \
    return value;                                                                  \
  }
#define NAME_HELPER(number) helper_##number,

typedef uint64_t Routine(Frame *frame, uint64_t value);

EACH_16(DEFINE_HELPER, 0x)
/* A constant index into a constant table compiles to a direct call. */
static Routine *const helpers[16] = {EACH_16(NAME_HELPER, 0x)};

/* One or two steps, so that routines differ in length, and perhaps a call of a helper. */
#define STEPS(n)                                                                       \
  {                                                                                    \
    const uint64_t choices = HASH(routine + 0x100 + n);                                \
    LEAF_STEP(2 * n)                                                                   \
    if (PICK(choices, 0, 3) == 0) value = helpers[PICK(choices, 1, 16)](frame, value); \
    if (PICK(choices, 2, 4) != 0) LEAF_STEP(2 * n + 1)                                 \
  }

#endif
