/*
 * A token goes round a ring of threads. Each polls a mailbox on a line of its own, so a hand-off involves
 * two caches however long the ring is. The token is the number of hand-offs so far, modulo 2^32.
 */
#include "runtime.h"

#define EMPTY UINT32_MAX

static uint64_t threads = 4, rounds = 1000;

const char kernel_name[] = "ping-pong";
const Parameter kernel_parameters[] = {
    {"threads", &threads, .min = 1, .max = MAX_THREADS},
    {"rounds", &rounds, .min = 1, .max = 1000000000},
    {0},
};

typedef struct {
  _Alignas(PADDING_BYTES) volatile uint32_t token;
  _Alignas(PADDING_BYTES) uint64_t received_in_turn;
} Mailbox;

static Mailbox *mailboxes;

static void pass_token(uint64_t thread) {
  Mailbox *own = &mailboxes[thread], *next = &mailboxes[(thread + 1) % threads];
  uint32_t token = EMPTY;
  uint64_t in_turn = 0;
  for (uint64_t round = 0; round < rounds; round++) {
    token = spin_while_equal(&own->token, token);
    next->token = token + 1;
    in_turn += token == (uint32_t)(round * threads + thread);
  }
  own->received_in_turn = in_turn;
}

bool kernel_main(void) {
  mailboxes = allocate(threads * sizeof *mailboxes);
  for (uint64_t thread = 1; thread < threads; thread++) mailboxes[thread].token = EMPTY;

  measure_in_parallel(threads, pass_token);

  uint64_t hand_offs = 0;
  for (uint64_t thread = 0; thread < threads; thread++) hand_offs += mailboxes[thread].received_in_turn;
  print("hand-offs %u\n", hand_offs);
  return hand_offs == rounds * threads && mailboxes[0].token == (uint32_t)hand_offs;
}
