/* Threads wait at a lock or barrier, then read a record of their own that no cache holds. The first argument picks the wait. */
#include <omp.h>
#include <pthread.h>
#include <string.h>

#include "fetchline.h"

enum { THREADS = 3, ROUNDS = 24, WORDS = 24576 };

typedef volatile struct { _Alignas(64) long first; _Alignas(64) long second; } Record;

static Record records[THREADS][ROUNDS];
static long array[WORDS];
static volatile long total;
static _Alignas(64) pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Alignas(64) pthread_spinlock_t spin;
static _Alignas(64) pthread_barrier_t meeting;

static __attribute__((noinline)) void work(long steps) {
  for (long value = 12345; steps > 0; steps--) __asm__ volatile("div %0, %0, %0" : "+r"(value));
}

#define ROUNDS_OF(name, ...)                                                             \
  static void *name(void *id) {                                                          \
    long sum = 0;                                                                        \
    for (Record *record = records[(long)id], *end = record + ROUNDS; record < end; record++) { \
      __VA_ARGS__;                                                                       \
      sum += record->first + record->second;                                             \
      work(1 + (sum & 1) + 4 * (long)id);                                                \
    }                                                                                    \
    return (void *)sum;                                                                  \
  }

ROUNDS_OF(with_mutex, pthread_mutex_lock(&mutex), work(20), pthread_mutex_unlock(&mutex))
ROUNDS_OF(with_spin, pthread_spin_lock(&spin), work(20), pthread_spin_unlock(&spin))
ROUNDS_OF(with_barrier, pthread_barrier_wait(&meeting))
ROUNDS_OF(with_critical, _Pragma("omp critical") work(20))
ROUNDS_OF(with_team_barrier, _Pragma("omp barrier"))

/* Slow enough that memory's latency is the limit; a bare sum would already use all its bandwidth. */
static __attribute__((noinline)) long hash_array(void) {
  unsigned long sum = 0;
  for (long i = 0; i < WORDS; i++) sum = (sum ^ array[i] ^ sum >> 7) * 1099511628211;
  return sum;
}

static void in_threads(void *(*rounds)(void *)) {
  pthread_t threads[THREADS];
  for (long id = 1; id < THREADS; id++) pthread_create(threads + id, 0, rounds, (void *)id);
  rounds(0);
  for (long id = 1; id < THREADS; id++) pthread_join(threads[id], 0);
}

static void in_team(void *(*rounds)(void *)) {
#pragma omp parallel num_threads(THREADS)
  rounds((void *)(long)omp_get_thread_num());
}

int main(int count, char **arguments) {
  const char *way = arguments[count - 1];
  pthread_spin_init(&spin, 0);
  pthread_barrier_init(&meeting, 0, THREADS);
  for (long i = 0; i < WORDS; i += 512) array[i] = i;
  fetchline_roi_begin();
  if (strcmp(way, "array") == 0) total = hash_array();
  else if (strcmp(way, "mutex") == 0) in_threads(with_mutex);
  else if (strcmp(way, "spin") == 0) in_threads(with_spin);
  else if (strcmp(way, "barrier") == 0) in_threads(with_barrier);
  else if (strcmp(way, "omp-critical") == 0) in_team(with_critical);
  else if (strcmp(way, "omp-barrier") == 0) in_team(with_team_barrier);
  else return 1;
  fetchline_roi_end();
  return 0;
}
