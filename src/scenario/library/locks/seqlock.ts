import { type Body, defineLock, type Lock, type Scope } from '../../builder/index.js';

/** Writers hold it like any lock. */
export interface Seqlock extends Lock {
  /** Repeats the body until no writer has interfered. It may see torn data, so it should only copy to locals. */
  read(body: Body): void;
}

/** A sequence lock. The count is odd while a writer is at work, and readers write nothing. */
export function seqlock(s: Scope, name = 'seqlock'): Seqlock {
  const t = s.thread;
  const sequence = s.scope(name).variable('sequence');
  const lock = defineLock(() => ({
    acquire() {
      t.doWhile(
        () => t.while(() => sequence.load().and(1)),
        () => sequence.fetchOr(1, 'acquire').and(1),
      );
    },
    release: () => sequence.store(sequence.load().add(1), 'release'),
  }))(s, name);

  function read(body: Body): void {
    t.loop(() => {
      const before = sequence.load();
      t.if(before.and(1), () => {
        t.waitingFor(lock, () => t.while(() => sequence.load().eq(before)));
        t.continue();
      });
      t.fence('r', 'r');
      s.draft.code.bracket('the check that no writer interfered', body);
      t.fence('r', 'r');
      t.if(sequence.load().eq(before), () => t.break());
    });
  }
  return Object.assign(lock, { read });
}
