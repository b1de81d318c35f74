import { defineLock } from '../../builder/index.js';

/** Test-and-test-and-set. Waiters read their own copies, and all rush for the line when it changes. */
export const ttas = defineLock((s) => {
  const held = s.variable('held', { type: 'u32' });
  return {
    acquire(t) {
      t.doWhile(
        () => t.while(() => held.load()),
        () => held.swap(1, 'acquire'),
      );
    },
    release: () => held.store(0, 'release'),
  };
});
