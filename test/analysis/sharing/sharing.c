/* Four threads and one pattern of sharing, chosen by the first argument. Tests find lines by their tags. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define THREADS 4
#define LINE __attribute__((aligned(64)))

volatile long counters[8] LINE;
volatile char flags[64] LINE;
struct { volatile long value LINE; } padded[THREADS], total;
struct { volatile long written, constant; } LINE mixed;
struct { pthread_mutex_t lock; long count; } LINE guarded;
volatile long *heap, spread[512][8] LINE;
pthread_barrier_t barrier LINE;
static long rounds;
static const char *pattern;

static int is(const char *name) { return strcmp(pattern, name) == 0; }

static void *work(void *argument) {
  long id = (long)argument, n = rounds;
  if (is("adjacent")) {
    while (n--) counters[id]++; /* adjacent */
  } else if (is("bytes")) {
    while (n--) flags[id]++; /* bytes */
  } else if (is("padded")) {
    while (n--) padded[id].value++;
  } else if (is("heap")) {
    volatile long *own = heap + id;
    while (n--) ++*own; /* heap */
  } else if (is("atomic")) {
    while (n--) __atomic_fetch_add(&total.value, 1, __ATOMIC_RELAXED); /* atomic */
  } else if (is("racy")) {
    while (n--) total.value++; /* racy */
  } else if (is("reader")) {
    if (id == 0) while (n--) mixed.written = n, __sync_synchronize(); /* writer */
    else for (n *= 8; n--;) (void)mixed.constant; /* reader */
  } else if (is("spread")) {
    while (n--) {
      for (int i = 0; i < 512; i++) spread[(i + 128 * id) % 512][id] = n; /* spread */
      pthread_barrier_wait(&barrier);
    }
  } else if (is("mutex")) {
    while (n--) {
      pthread_mutex_lock(&guarded.lock);
      guarded.count++;
      pthread_mutex_unlock(&guarded.lock);
    }
  }
  return NULL;
}

static void miss(void) {
  volatile char *loaded = malloc(rounds * 64), *stored = malloc(rounds * 64);
  for (long i = 0, n = rounds; i < n; i++) (void)loaded[i * 64]; /* loads */
  for (long i = 0, n = rounds; i < n; i++)
    stored[i * 64] = 1; /* stores */
}

int main(int argc, char **argv) {
  pthread_t threads[THREADS];
  pattern = argv[1];
  rounds = atol(argv[2]);
  if (is("misses")) return miss(), 0;
  pthread_barrier_init(&barrier, NULL, THREADS);
  heap = aligned_alloc(64, 64);
  for (long id = 1; id < THREADS; id++) pthread_create(&threads[id], NULL, work, (void *)id);
  work(0);
  long sum = 0;
  for (long id = 1; id < THREADS; id++) pthread_join(threads[id], NULL);
  for (long id = 0; id < THREADS; id++) sum += counters[id] + padded[id].value;
  printf("%ld\n", sum);
  return 0;
}
