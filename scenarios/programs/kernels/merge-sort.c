/* Each thread sorts its share; then pairs of shares are merged, by half as many threads each round. */
#include "runtime.h"

static uint64_t threads = 4, key_count = 50000, seed = 1;

const char kernel_name[] = "merge-sort";
const Parameter kernel_parameters[] = {
    {"threads", &threads, .min = 1, .max = MAX_THREADS},
    {"keys", &key_count, .min = 1, .max = 100000000},
    {"seed", &seed, .min = 0, .max = UINT32_MAX},
    {0},
};

static uint32_t *keys, *spare;

/* Only the left run is moved aside: the output never overtakes the right one. */
static void merge(uint64_t start, uint64_t middle, uint64_t end) {
  for (uint64_t i = start; i < middle; i++) spare[i] = keys[i];
  const uint32_t *left = spare + start, *right = keys + middle;
  uint32_t *out = keys + start;
  while (left < spare + middle && right < keys + end) *out++ = *right < *left ? *right++ : *left++;
  while (left < spare + middle) *out++ = *left++;
}

static void sort(uint64_t start, uint64_t end) {
  if (end - start < 2) return;
  uint64_t middle = (start + end) / 2;
  sort(start, middle);
  sort(middle, end);
  merge(start, middle, end);
}

static uint64_t first_key(uint64_t thread) {
  return thread < threads ? share_start(key_count, thread, threads) : key_count;
}

static void sort_and_merge(uint64_t thread) {
  sort(first_key(thread), first_key(thread + 1));
  for (uint64_t span = 1; span < threads; span *= 2) {
    barrier();
    bool has_partner = thread % (2 * span) == 0 && thread + span < threads;
    if (has_partner) merge(first_key(thread), first_key(thread + span), first_key(thread + 2 * span));
  }
}

/* Blind to order, but not to a key that was lost or repeated. */
static uint64_t fingerprint(void) {
  uint64_t sum = 0;
  for (uint64_t i = 0; i < key_count; i++) sum += keys[i] * (keys[i] + (uint64_t)1);
  return sum;
}

bool kernel_main(void) {
  keys = allocate(key_count * sizeof *keys);
  spare = allocate(key_count * sizeof *spare);
  uint64_t random = seed;
  for (uint64_t i = 0; i < key_count; i++) keys[i] = next_random(&random);
  uint64_t fingerprint_before = fingerprint();

  measure_in_parallel(threads, sort_and_merge);

  bool correct = fingerprint() == fingerprint_before;
  for (uint64_t i = 1; i < key_count; i++) correct &= keys[i - 1] <= keys[i];
  print("median %u\n", (uint64_t)keys[key_count / 2]);
  return correct;
}
