/* Threads, locks and the barrier. */
#include "fetchline.h"
#include "internal.h"

/* The flags of pthread_create: share everything, store the id for the parent and clear it at exit. */
#define CLONE_THREAD_FLAGS 0x3d0f00
#define STACK_BYTES (64 * 1024)
#define POLLS_BEFORE_YIELD 100000

enum { FUTEX_WAIT = 0, FUTEX_WAKE = 1 };
enum { FREE, HELD, HELD_WITH_SLEEPERS };

/* Read-only while threads run, so kept off the lines that they write. */
static struct {
  _Alignas(PADDING_BYTES) uint64_t size;
  uint64_t polls_before_yield;
  void (*work)(uint64_t thread);
} team;

static struct {
  _Alignas(PADDING_BYTES) uint32_t arrived;
  uint32_t generation;
} barrier_state;

static void sleep_if_equal(uint32_t *word, uint32_t value) {
  system_call(SYS_FUTEX, (long)word, FUTEX_WAIT, value, 0, 0);
}

static void sleep_while_equal(uint32_t *word, uint32_t value) {
  while (__atomic_load_n(word, __ATOMIC_ACQUIRE) == value) sleep_if_equal(word, value);
}

static void wake(uint32_t *word, int sleepers) {
  system_call(SYS_FUTEX, (long)word, FUTEX_WAKE, sleepers, 0, 0);
}

void mutex_lock(Lock *lock) {
  Lock expected = FREE;
  if (__atomic_compare_exchange_n(lock, &expected, HELD, false, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) return;
  while (__atomic_exchange_n(lock, HELD_WITH_SLEEPERS, __ATOMIC_ACQUIRE) != FREE) {
    sleep_if_equal(lock, HELD_WITH_SLEEPERS);
  }
}

void mutex_unlock(Lock *lock) {
  if (__atomic_exchange_n(lock, FREE, __ATOMIC_RELEASE) == HELD_WITH_SLEEPERS) wake(lock, 1);
}

uint32_t spin_while_equal(const volatile uint32_t *word, uint32_t value) {
  for (;;) {
    for (uint64_t polls = team.polls_before_yield; polls > 0; polls--) {
      uint32_t seen = *word;
      if (seen != value) return seen;
    }
    system_call(SYS_SCHED_YIELD, 0, 0, 0, 0, 0);
  }
}

void spin_lock(Lock *lock) {
  while (__atomic_exchange_n(lock, HELD, __ATOMIC_ACQUIRE) != FREE) spin_while_equal(lock, HELD);
}

void spin_unlock(Lock *lock) { __atomic_store_n(lock, FREE, __ATOMIC_RELEASE); }

void barrier(void) {
  uint32_t generation = __atomic_load_n(&barrier_state.generation, __ATOMIC_RELAXED);
  if (__atomic_add_fetch(&barrier_state.arrived, 1, __ATOMIC_ACQ_REL) < team.size) {
    sleep_while_equal(&barrier_state.generation, generation);
    return;
  }
  barrier_state.arrived = 0;
  __atomic_store_n(&barrier_state.generation, generation + 1, __ATOMIC_RELEASE);
  wake(&barrier_state.generation, INT32_MAX);
}

static uint64_t count_cores(void) {
  static uint8_t mask[MAX_THREADS / 8];
  long bytes = system_call(SYS_SCHED_GETAFFINITY, 0, sizeof mask, (long)mask, 0, 0);
  uint64_t cores = 0;
  for (long byte = 0; byte < bytes; byte++) {
    for (uint8_t bits = mask[byte]; bits; bits >>= 1) cores += bits & 1;
  }
  return cores;
}

static _Noreturn void run_thread(uint64_t thread) {
  barrier();
  team.work(thread);
  for (;;) system_call(SYS_EXIT, 0, 0, 0, 0, 0);
}

/* `*id` is non-zero from now until the thread has ended. */
static void start_thread(uint64_t thread, uint32_t *id) {
  char *stack_top = (char *)allocate(STACK_BYTES) + STACK_BYTES;
  register long a0 __asm__("a0") = CLONE_THREAD_FLAGS;
  register char *a1 __asm__("a1") = stack_top;
  register uint32_t *a2 __asm__("a2") = id;
  register long a3 __asm__("a3") = 0;
  register uint32_t *a4 __asm__("a4") = id;
  register long a7 __asm__("a7") = SYS_CLONE;
  /* The child wakes up on an empty stack, so it must not come back into this function. */
  __asm__ volatile("ecall\n"
                   "bnez a0, 1f\n"
                   "mv a0, %[thread]\n"
                   "jr %[entry]\n"
                   "1:"
                   : "+&r"(a0)
                   : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a7),
                     [thread] "r"(thread), [entry] "r"(run_thread)
                   : "memory");
  if (a0 > 0) return;
  print_error("%s: cannot start thread %u. Use fewer threads.\n", kernel_name, thread);
  exit_process(EXIT_FAILED);
}

static void join_thread(uint32_t *id) {
  uint32_t running = __atomic_load_n(id, __ATOMIC_ACQUIRE);
  if (running) sleep_while_equal(id, running);
}

void measure_in_parallel(uint64_t threads, void (*work)(uint64_t thread)) {
  team.size = threads;
  team.work = work;
  /* With too few cores, a spinning thread may be in the way of the one it waits for. */
  team.polls_before_yield = threads > count_cores() ? 1 : POLLS_BEFORE_YIELD;
  uint32_t *ids = allocate(threads * sizeof *ids);
  for (uint64_t thread = 1; thread < threads; thread++) start_thread(thread, &ids[thread]);

  fetchline_roi_begin();
  barrier(); /* holds the others back until the region has begun */
  work(0);
  for (uint64_t thread = 1; thread < threads; thread++) join_thread(&ids[thread]);
  fetchline_roi_end();
}
