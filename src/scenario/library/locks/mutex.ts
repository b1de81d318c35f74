import { defineLock } from '../../builder/index.js';

const FREE = 0;
const HELD = 1;
/** Held, and someone may be asleep. */
const CONTENDED = 2;

/** A futex lock whose waiters sleep at once. Without contention it makes no system call. */
export const mutex = defineLock((s) => {
  const state = s.variable('state', { type: 'u32' });
  return {
    acquire(t) {
      t.if(state.compareAndSwap(FREE, HELD, 'acquire'), () => t.return());
      t.until(
        () => state.swap(CONTENDED, 'acquire').eq(FREE),
        () => state.futexWait(CONTENDED),
      );
    },
    release(t) {
      t.if(state.swap(FREE, 'release').eq(CONTENDED), () => state.futexWake(1));
    },
  };
});
