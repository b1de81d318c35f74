import { defineLock } from '../../builder/index.js';
import { spinUntil } from '../waiting.js';

// Both counters hold writers in the low half and readers in the high half.
const WRITER = 1;
const READER = 2 ** 32;

/** A fair reader-writer lock. A writer waits for all who came before it, and a reader for the writers. */
export const rwlock = defineLock((s) => {
  const requests = s.variable('requests');
  const completions = s.variable('completions');
  return {
    acquire(t, queued) {
      const earlier = requests.fetchAdd(WRITER, 'relaxed');
      queued();
      spinUntil(t, () => completions.load().eq(earlier));
    },
    // Nobody else can complete while a writer holds the lock, so a plain store will do.
    release: () => completions.store(completions.load().add(WRITER), 'release'),
    acquireShared(t, queued) {
      const earlier = requests.fetchAdd(READER, 'relaxed');
      queued();
      spinUntil(t, () => completions.load().xor(earlier).shl(32).eq(0));
    },
    releaseShared: () => completions.fetchAdd(READER, 'release'),
  };
});
