import type { Condition, Scope, Thread, Value } from '../builder/index.js';

/** Polls with plain loads, then keeps all later accesses behind the load that ended the wait. */
export function spinUntil(t: Thread, condition: Condition): void {
  t.until(condition);
  t.fence('r', 'rw');
}

/** Gives each thread a private sense. The function returned flips it, and so gives 1, 0, 1, ... */
export function privateSense(s: Scope): () => Value {
  const sense = s.perThread('ownSense');
  return () => {
    const flipped = s.thread.local(sense.mine.load().xor(1));
    sense.mine.store(flipped);
    return flipped;
  };
}
