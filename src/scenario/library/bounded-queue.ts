import { checkFunction, checkInteger, checkOptions } from '../builder/checks.js';
import type { Lock, Operand, Scope, Value } from '../builder/index.js';
import { conditionVariable } from './condition-variable.js';
import { mutex } from './locks/mutex.js';

export interface BoundedQueue {
  /** Sleeps while the queue is full. */
  put(item: Operand): void;
  /** Returns the oldest item, and sleeps while there is none. */
  take(): Value;
}

export interface BoundedQueueOptions {
  /** In items; 16 unless given. */
  capacity?: number;
  /** The kind of lock that guards it; `mutex` unless given. */
  lock?: (s: Scope, name: string) => Lock;
}

/** A ring of 64-bit items for any number of producers and consumers, under one lock. */
export function boundedQueue(s: Scope, name = 'queue', options: BoundedQueueOptions = {}): BoundedQueue {
  checkOptions(options, ['capacity', 'lock']);
  const { capacity = 16, lock: makeLock = mutex } = options;
  checkInteger('the capacity', capacity, 1, 2 ** 24);
  checkFunction("the queue's kind of lock", makeLock);
  const own = s.scope(name);
  const lock = makeLock(own, 'lock');
  const notFull = conditionVariable(own, 'notFull');
  const notEmpty = conditionVariable(own, 'notEmpty');
  const { puts, takes } = own.variable('counts', { type: { puts: 'u64', takes: 'u64' } });
  const items = own.array('items', capacity);
  const length = (): Value => puts.load().sub(takes.load());
  return {
    put(item) {
      lock.acquire();
      notFull.waitUntil(lock, () => length().lt(capacity));
      const position = puts.load();
      items.at(position.remu(capacity)).store(item);
      puts.store(position.add(1));
      lock.release();
      notEmpty.signal();
    },
    take() {
      lock.acquire();
      notEmpty.waitUntil(lock, () => length().gt(0));
      const position = takes.load();
      const item = items.at(position.remu(capacity)).load();
      takes.store(position.add(1));
      lock.release();
      notFull.signal();
      return item;
    },
  };
}
