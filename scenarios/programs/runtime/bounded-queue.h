/* A first-in, first-out queue of pointers under one lock, for any number of threads at either end. */
#ifndef BOUNDED_QUEUE_H
#define BOUNDED_QUEUE_H

#include "sync-kernel.h"

enum { FUTEX_WAIT, FUTEX_WAKE };

/* Items that have passed one end of a queue, and threads asleep until the next does. */
typedef struct {
  uint32_t count, sleepers;
} QueueEnd;

typedef struct {
  Lock lock;
  uint32_t capacity;
  QueueEnd in, out;
  void *slots[];
} Queue;

/* The capacity is a power of two, so that the counts may wrap. */
static Queue *new_queue(uint32_t capacity) {
  Queue *queue = allocate(sizeof *queue + capacity * sizeof *queue->slots);
  queue->capacity = capacity;
  return queue;
}

/* As with a condition variable, the lock is given up for the wait and the caller must look again. */
static void await_movement(Queue *queue, QueueEnd *end) {
  uint32_t seen = end->count;
  if (lock_kind == MUTEX) {
    end->sleepers++;
    mutex_unlock(&queue->lock);
    system_call(SYS_FUTEX, (long)&end->count, FUTEX_WAIT, seen, 0, 0);
    mutex_lock(&queue->lock);
    end->sleepers--;
  } else {
    spin_unlock(&queue->lock);
    spin_while_equal(&end->count, seen);
    spin_lock(&queue->lock);
  }
}

static inline void advance_and_release(Queue *queue, QueueEnd *end) {
  end->count++;
  bool awaited = end->sleepers > 0;
  release(&queue->lock);
  if (awaited) system_call(SYS_FUTEX, (long)&end->count, FUTEX_WAKE, 1, 0, 0);
}

static void put(Queue *queue, void *item) {
  acquire(&queue->lock);
  while (queue->in.count - queue->out.count == queue->capacity) await_movement(queue, &queue->out);
  queue->slots[queue->in.count & (queue->capacity - 1)] = item;
  advance_and_release(queue, &queue->in);
}

static void *take(Queue *queue) {
  acquire(&queue->lock);
  while (queue->in.count == queue->out.count) await_movement(queue, &queue->in);
  void *item = queue->slots[queue->out.count & (queue->capacity - 1)];
  advance_and_release(queue, &queue->out);
  return item;
}

/* A queue that starts full of zeroed items. */
static Queue *new_pool(uint32_t capacity, uint64_t item_bytes) {
  Queue *pool = new_queue(capacity);
  char *items = allocate(capacity * item_bytes);
  for (uint64_t i = 0; i < capacity; i++) put(pool, items + i * item_bytes);
  return pool;
}

#endif
