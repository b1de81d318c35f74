import { defineLock } from '../../builder/index.js';

/** Test-and-set. Every attempt is a write, so the waiters fight over the line, also with the holder. */
export const tas = defineLock((s) => {
  const held = s.variable('held', { type: 'u32' });
  return {
    acquire: (t) => t.while(() => held.swap(1, 'acquire')),
    release: () => held.store(0, 'release'),
  };
});
