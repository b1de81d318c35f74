/* What the kernels for synchronisation studies share: the parameter `lock`, and waits of the kind that it picks. */
#ifndef SYNC_KERNEL_H
#define SYNC_KERNEL_H

#include "memory-kernel.h"

enum { MUTEX, SPIN };
static const char *const lock_names[] = {"mutex", "spin", 0};
static uint64_t lock_kind = MUTEX;

/* One list of arguments suits all of these kernels. */
#define SYNC_PARAMETERS THREADS, {"lock", &lock_kind, .choices = lock_names}, SIZE_REPEATS_AND_SEED

static inline void acquire(Lock *lock) {
  if (lock_kind == MUTEX) mutex_lock(lock);
  else spin_lock(lock);
}

static inline void release(Lock *lock) {
  if (lock_kind == MUTEX) mutex_unlock(lock);
  else spin_unlock(lock);
}

/* Not inlined, because the synchronisation profile knows a barrier by its name. */
static __attribute__((noinline, unused)) void spin_barrier(uint64_t threads) {
  static struct {
    _Alignas(PADDING_BYTES) uint32_t arrived;
    _Alignas(PADDING_BYTES) uint32_t generation;
  } state;
  uint32_t generation = __atomic_load_n(&state.generation, __ATOMIC_RELAXED);
  if (__atomic_add_fetch(&state.arrived, 1, __ATOMIC_ACQ_REL) < threads) {
    spin_while_equal(&state.generation, generation);
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    return;
  }
  state.arrived = 0;
  __atomic_store_n(&state.generation, generation + 1, __ATOMIC_RELEASE);
}

static inline void end_phase(uint64_t threads) {
  if (lock_kind == MUTEX) barrier();
  else spin_barrier(threads);
}

static inline uint64_t square_root_within(uint64_t limit) {
  uint64_t root = 1;
  while ((root + 1) * (root + 1) <= limit) root++;
  return root;
}

#endif
