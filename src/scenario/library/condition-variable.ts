import type { Condition, Lock, Scope, Value } from '../builder/index.js';

export interface ConditionVariable {
  readonly address: Value;
  /** Releases the lock, sleeps and takes the lock again. It may wake for no reason. */
  wait(lock: Lock): void;
  /** Waits for as long as the condition, tested under the lock, does not hold. */
  waitUntil(lock: Lock, condition: Condition): void;
  /** Wakes at least one waiter, if there is any. */
  signal(): void;
  broadcast(): void;
}

/** A condition variable on a futex. It works with any lock, which also provides all the ordering. */
export function conditionVariable(s: Scope, name = 'condition'): ConditionVariable {
  const t = s.thread;
  const state = s.variable(name, { type: { signals: 'u32', waiters: 'u32' } });
  const { signals, waiters } = state;
  function wait(lock: Lock): void {
    waiters.fetchAdd(1, 'relaxed');
    // A signal between the release and the sleep changes the count, and so prevents the sleep.
    const seen = signals.load();
    lock.release();
    t.waitingFor(state, () => signals.futexWait(seen));
    waiters.fetchAdd(-1, 'relaxed');
    lock.acquire();
  }
  function wake(sleepers?: number): void {
    t.if(waiters.load(), () => {
      signals.fetchAdd(1, 'relaxed');
      signals.futexWake(sleepers);
    });
  }
  return {
    get address() {
      return state.address;
    },
    wait,
    waitUntil: (lock, condition) => t.until(condition, () => wait(lock)),
    signal: () => wake(1),
    broadcast: () => wake(),
  };
}
