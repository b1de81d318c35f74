/*
 * A server: parses a request, and routes it through a table to one of 128 handlers. A handler calls services and a
 * service calls stores, all directly. Some routes are far more popular than others.
 */
#include "code-kernel.h"

#define LAYER 128
#define ARGUMENTS 2
#define MOST_TEXTS 1024

static uint64_t threads = 1, requests = 10000, code = 100, repeats = 2, seed = 1;

const char kernel_name[] = "dispatcher";
const Parameter kernel_parameters[] = {
    THREADS, {"requests", &requests, .min = 1, .max = 1000000}, CODE_REPEATS_AND_SEED, {0}};

/* Each layer is a body, its numbered copies, and one more that takes its number as an argument, for the check. */
#define STORE(number)                             \
  const uint64_t routine = HASH(0x1000 + number); \
  STEPS(0) STEPS(1) STEPS(2) STEPS(3) STEPS(4) return value;

#define SERVICE(number, CALL)                                                                   \
  const uint64_t routine = HASH(0x2000 + number);                                               \
  STEPS(0) STEPS(1) value = CALL((number * 37 + 11) % LAYER);                                   \
  STEPS(2) if (CONDITION(routine, PICK(routine, 2, 11))) value = CALL(PICK(routine, 1, LAYER)); \
  STEPS(3) STEPS(4) return value;

#define HANDLER(number, CALL)                                                                   \
  const uint64_t routine = HASH(0x3000 + number);                                               \
  STEPS(0) value = CALL(PICK(routine, 0, LAYER));                                               \
  STEPS(1) value = CALL(number);                                                                \
  STEPS(2) if (CONDITION(routine, PICK(routine, 2, 11))) value = CALL(PICK(routine, 1, LAYER)); \
  STEPS(3) STEPS(4) return value;

#define DEFINE_STORE(number) ROUTINE uint64_t store_##number(Frame *frame, uint64_t value) { STORE(number) }
#define NAME_STORE(number) store_##number,
#define CALL_STORE(number) stores[number](frame, value)
EACH_128(DEFINE_STORE)
static Routine *const stores[LAYER] = {EACH_128(NAME_STORE)};

#define DEFINE_SERVICE(number) \
  ROUTINE uint64_t service_##number(Frame *frame, uint64_t value) { SERVICE(number, CALL_STORE) }
#define NAME_SERVICE(number) service_##number,
#define CALL_SERVICE(number) services[number](frame, value)
EACH_128(DEFINE_SERVICE)
static Routine *const services[LAYER] = {EACH_128(NAME_SERVICE)};

#define DEFINE_HANDLER(number) \
  ROUTINE uint64_t handler_##number(Frame *frame, uint64_t value) { HANDLER(number, CALL_SERVICE) }
#define NAME_HANDLER(number) handler_##number,
EACH_128(DEFINE_HANDLER)
static Routine *const handlers[LAYER] = {EACH_128(NAME_HANDLER)};

#define ANY_STORE(number) any_store(number, frame, value)
#define ANY_SERVICE(number) any_service(number, frame, value)
ROUTINE uint64_t any_store(uint64_t number, Frame *frame, uint64_t value) { STORE(number) }
ROUTINE uint64_t any_service(uint64_t number, Frame *frame, uint64_t value) { SERVICE(number, ANY_STORE) }
ROUTINE uint64_t any_handler(uint64_t number, Frame *frame, uint64_t value) { HANDLER(number, ANY_SERVICE) }

/* The text is "/ROUTE/ARGUMENT/ARGUMENT". The server sees nothing else. */
typedef struct {
  char text[26];
  uint16_t route, argument[ARGUMENTS];
} Request;

static Request *pool;
static uint64_t pool_size, *sampled_replies, checksum;

static char *write_number(char *text, uint64_t number) {
  if (number >= 10) text = write_number(text, number / 10);
  *text = '0' + number % 10;
  return text + 1;
}

ROUTINE uint64_t parse_number(const char **text) {
  uint64_t number = 0;
  for (++*text; **text >= '0' && **text <= '9'; ++*text) number = 10 * number + (**text - '0');
  return number;
}

/* Requests arrive in an order that never repeats. */
static const Request *request_at(uint64_t serial) {
  return &pool[(scramble(serial) >> 32) * pool_size >> 32];
}

ROUTINE uint64_t serve(const char *text, uint64_t serial) {
  Frame frame;
  open_frame(&frame, serial);
  uint64_t route = parse_number(&text);
  for (int i = 0; *text == '/'; i++) frame.field[i] += parse_number(&text);
  return handlers[route](&frame, serial);
}

static void serve_share(uint64_t thread) {
  uint64_t first = share_start(requests, thread, threads), end = share_start(requests, thread + 1, threads), sum = 0;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (uint64_t i = first; i < end; i++) {
      uint64_t serial = repeat * requests + i, reply = serve(request_at(serial)->text, serial);
      if (i % CHECK_STEP == 0) sampled_replies[i / CHECK_STEP] = reply;
      sum += reply;
    }
  }
  __atomic_fetch_add(&checksum, sum, __ATOMIC_RELAXED);
}

static uint64_t expected_reply(uint64_t serial) {
  const Request *request = request_at(serial);
  Frame frame;
  open_frame(&frame, serial);
  for (int i = 0; i < ARGUMENTS; i++) frame.field[i] += request->argument[i];
  return any_handler(request->route, &frame, serial);
}

bool kernel_main(void) {
  threads = team_size(threads);
  uint64_t random = seed, routes = percentage_of(LAYER, code);
  pool_size = routes * (MOST_TEXTS / LAYER);
  pool = allocate(pool_size * sizeof *pool);
  sampled_replies = allocate((requests / CHECK_STEP + 1) * sizeof *sampled_replies);
  for (Request *request = pool; request < pool + pool_size; request++) {
    char *text = request->text;
    *text++ = '/';
    text = write_number(text, request->route = skewed_below(&random, routes));
    for (int i = 0; i < ARGUMENTS; i++) {
      *text++ = '/';
      text = write_number(text, request->argument[i] = random_below(&random, 10000));
    }
  }

  measure_in_parallel(threads, serve_share);

  print("checksum %u\n", checksum);
  for (uint64_t i = 0; i < requests; i += CHECK_STEP) {
    if (sampled_replies[i / CHECK_STEP] != expected_reply((repeats - 1) * requests + i)) return false;
  }
  return true;
}
