/* Ways for threads to meet. The first argument picks one; each prints what no interleaving may change. */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { THREADS = 6, ROUNDS = 200 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_barrier_t barrier;
static pthread_spinlock_t spin;
static sem_t semaphore;
static volatile long total;
static long turn, cells[THREADS];
static int words[2], ends[2];
static __thread long own = 7;

static void add_slowly(long amount) {
  long before = total;
  for (volatile int i = 0; i < 5; i++) {}
  total = before + amount;
}

static void with_mutex(long id) {
  for (int i = 0; i < ROUNDS; i++) pthread_mutex_lock(&mutex), add_slowly(id), pthread_mutex_unlock(&mutex);
}

static void with_spin(long id) {
  for (int i = 0; i < ROUNDS; i++) pthread_spin_lock(&spin), add_slowly(id), pthread_spin_unlock(&spin);
}

static void with_semaphore(long id) {
  for (int i = 0; i < ROUNDS; i++) sem_wait(&semaphore), add_slowly(id), sem_post(&semaphore);
}

static void with_rwlock(long id) {
  for (int i = 0; i < ROUNDS; i++) pthread_rwlock_wrlock(&rwlock), add_slowly(id), pthread_rwlock_unlock(&rwlock);
}

static void with_cas(long id) {
  for (int i = 0; i < 5 * ROUNDS; i++)
    for (long seen = total; !__sync_bool_compare_and_swap(&total, seen, seen + id);) seen = total;
}

static void with_condition(long id) {
  for (int i = 0; i < 10; i++) {
    pthread_mutex_lock(&mutex);
    while (turn % THREADS != id) pthread_cond_wait(&changed, &mutex);
    total = (total * 31 + id) % 1000003;
    turn++;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&mutex);
  }
}

static void with_barrier(long id) {
  for (int i = 0; i < 20; i++) {
    long neighbour = cells[(id + 1) % THREADS];
    pthread_barrier_wait(&barrier);
    cells[id] = neighbour * 3 + id;
    if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD) total += cells[0];
  }
}

static void with_yield(long id) {
  while (__atomic_load_n(&turn, __ATOMIC_ACQUIRE) != THREADS - 1 - id) sched_yield();
  total = total * 10 + id;
  __atomic_store_n(&turn, THREADS - id, __ATOMIC_RELEASE);
}

static void with_heap(long id) {
  double sum = 0;
  for (int i = 0; i < 30; i++) {
    long last = i * i * 40;
    volatile long *block = malloc(8 * (last + 1));
    block[last] = id;
    sched_yield();
    own += block[last];
    sum += 0.5 * own;
    free((void *)block);
  }
  __sync_fetch_and_add(&total, (long)sum);
}

static void with_pipe(long id) {
  static char block[40000] = {3};
  char piece[4000];
  if (id > 0) __sync_fetch_and_add(&total, write(ends[1], block, sizeof block));
  else for (long left = (THREADS - 1) * sizeof block; left > 0;) left -= read(ends[0], piece, sizeof piece);
}

static long futex(int *word, int operation, int value, long second, int *other, int third) {
  long result = syscall(SYS_futex, word, operation, value, second, other, third);
  return result < 0 ? -errno : result;
}

static void with_futex(long id) {
  if (id > 0) return (void)futex(words, FUTEX_WAIT_BITSET, 0, 0, 0, 1 << id);
  struct timespec brief = {0, 20000};
  printf("mismatch %ld\n", futex(words, FUTEX_WAIT, 1, 0, 0, 0));
  printf("timeout %ld\n", futex(words, FUTEX_WAIT, 0, (long)&brief, 0, 0));
  printf("stale requeue %ld\n", futex(words, FUTEX_CMP_REQUEUE, 0, 9, words + 1, 5));
  for (long moved = 0; moved < THREADS - 1; usleep(10)) moved += futex(words, FUTEX_CMP_REQUEUE, 0, 9, words + 1, 0);
  printf("left behind %ld\n", futex(words, FUTEX_WAKE, 9, 0, 0, 0));
  printf("by bits %ld\n", futex(words + 1, FUTEX_WAKE_BITSET, 9, 0, 0, 6));
  printf("test fails %ld\n", futex(words, FUTEX_WAKE_OP, 1, 2, words + 1, FUTEX_OP(FUTEX_OP_ADD, 5, FUTEX_OP_CMP_GT, 0)));
  printf("test passes %ld\n", futex(words, FUTEX_WAKE_OP, 1, 2, words + 1, FUTEX_OP(FUTEX_OP_XOR, 3, FUTEX_OP_CMP_EQ, 5)));
  printf("the rest %ld\n", futex(words + 1, FUTEX_WAKE, 9, 0, 0, 0));
  total = words[1];
}

static void with_timeout(long id) {
  struct timespec deadline, now;
  clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_nsec += 1000000 * id;
  if (deadline.tv_nsec >= 1000000000) deadline.tv_nsec -= 1000000000, deadline.tv_sec++;
  pthread_mutex_lock(&mutex);
  int result = pthread_cond_timedwait(&changed, &mutex, &deadline);
  clock_gettime(CLOCK_REALTIME, &now);
  total += result == ETIMEDOUT && (now.tv_sec > deadline.tv_sec || now.tv_nsec >= deadline.tv_nsec);
  pthread_mutex_unlock(&mutex);
}

/* Needs four cores. */
static void with_affinity(long id) {
  for (int step = 0; step < 8; step++) {
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET((id + step) % 4, &set);
    pthread_setaffinity_np(pthread_self(), sizeof set, &set);
    for (int i = 0; i < 5; i++) __sync_fetch_and_add(&total, sched_getcpu() == (id + step) % 4), sched_yield();
  }
}

#define WAY(name) {#name, with_##name}
static const struct { const char *name; void (*body)(long); } ways[] = {
    WAY(mutex), WAY(spin), WAY(semaphore), WAY(rwlock), WAY(cas),     WAY(condition), WAY(barrier),
    WAY(yield), WAY(heap), WAY(pipe),      WAY(futex),  WAY(timeout), WAY(affinity),
};
static int way;

static void *start(void *id) {
  ways[way].body((long)id);
  return id;
}

int main(int count, char **arguments) {
  while (strcmp(ways[way].name, arguments[count - 1]) != 0) way++;
  pthread_barrier_init(&barrier, 0, THREADS);
  pthread_spin_init(&spin, 0);
  sem_init(&semaphore, 0, 1);
  if (pipe(ends) != 0) return 1;
  pthread_t threads[THREADS];
  long joined = 0;
  for (long id = 0; id < THREADS; id++) pthread_create(threads + id, 0, start, (void *)id);
  for (long id = 0; id < THREADS; id++) {
    void *result;
    pthread_join(threads[id], &result);
    joined += (long)result;
  }
  printf("total %ld joined %ld own %ld\n", total, joined, own);
}
