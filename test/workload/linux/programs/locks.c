/* Locks, barriers and things that only look like them. The first argument picks what the threads do. */
#include <pthread.h>
#include <string.h>
#include <unistd.h>

enum { THREADS = 4, ROUNDS = 50 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spin, other;
static pthread_barrier_t meeting;
static volatile int word, flag, counter, follower, arrived;
static volatile struct { unsigned next, serving; } ticket;
static volatile long total;

static void work(int amount) {
  for (volatile int i = 0; i < amount; i++) {}
}

static void inside(void) { work(10), total++; }

static void with_mutex(long id) { pthread_mutex_lock(&mutex), inside(), pthread_mutex_unlock(&mutex); }
static void with_spin(long id) { pthread_spin_lock(&spin), inside(), pthread_spin_unlock(&spin); }

static void with_rw(long id) {
  if (id == 0) pthread_rwlock_wrlock(&rwlock);
  else pthread_rwlock_rdlock(&rwlock);
  work(30);
  pthread_rwlock_unlock(&rwlock);
}

static void with_tas(long id) {
  while (__sync_lock_test_and_set(&word, 1)) {}
  inside();
  word = 0;
}

static void with_cas(long id) {
  while (!__sync_bool_compare_and_swap(&word, 0, id + 1)) {}
  inside();
  __atomic_store_n(&word, 0, __ATOMIC_RELEASE);
}

static void with_ticket(long id) {
  unsigned mine = __sync_fetch_and_add(&ticket.next, 1);
  while (ticket.serving != mine) {}
  inside();
  ticket.serving = mine + 1;
}

static void with_counters(long id) {
  total = __sync_fetch_and_add(&counter, 1);
  __sync_fetch_and_add(&follower, 1);
  for (int seen = word; !__sync_bool_compare_and_swap(&word, seen, seen + 1);) seen = word;
  total = __sync_fetch_and_add(&arrived, 1) + __sync_fetch_and_sub(&arrived, 1);
  total = __sync_lock_test_and_set(&flag, 1);
}

static void with_meeting(long id) { work(id == 2 ? 1000 : 1), pthread_barrier_wait(&meeting); }

static void with_crossed(long id) {
  if (id > 1) return;
  pthread_spin_lock(id ? &spin : &other);
  __sync_fetch_and_add(&arrived, 1);
  while (arrived < 2) {}
  pthread_spin_lock(id ? &other : &spin);
}

/* The others spin for long, while the first computes in registers, and then while it sleeps. */
static void with_patience(long id) {
  if (id == 0 && !flag) {
    for (long i = 0; i < 60000; i++) __asm__ volatile("");
    usleep(30);
    flag = 1;
  }
  while (!flag) {}
}

#define WAY(name) {#name, with_##name}
static const struct { const char *name; void (*round)(long); } ways[] = {
    WAY(mutex),  WAY(spin),     WAY(rw),      WAY(tas),     WAY(cas),
    WAY(ticket), WAY(counters), WAY(meeting), WAY(crossed), WAY(patience),
};
static int way;
static volatile int started;

static void *start(void *id) {
  while (!started) {}
  for (int i = 0; i < ROUNDS; i++) ways[way].round((long)id);
  return 0;
}

int main(int count, char **arguments) {
  if (strcmp(arguments[1], "openmp") == 0) {
#pragma omp parallel num_threads(THREADS)
    for (int i = 0; i < ROUNDS; i++) {
#pragma omp critical
      inside();
#pragma omp barrier
    }
    return 0;
  }
  while (strcmp(ways[way].name, arguments[1]) != 0) way++;
  pthread_spin_init(&spin, 0), pthread_spin_init(&other, 0);
  pthread_barrier_init(&meeting, 0, THREADS);
  pthread_t threads[THREADS];
  for (long id = 1; id < THREADS; id++) pthread_create(threads + id, 0, start, (void *)id);
  started = 1;
  start(0);
  for (long id = 1; id < THREADS; id++) pthread_join(threads[id], 0);
}
