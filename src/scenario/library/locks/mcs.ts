import { defineLock } from '../../builder/index.js';
import { spinUntil } from '../waiting.js';

/** Mellor-Crummey and Scott's list lock. A waiter polls its own node until its predecessor clears it. */
export const mcs = defineLock((s) => {
  const tail = s.variable('tail');
  const nodes = s.perThread('nodes', { type: { next: 'u64', waiting: 'u64' } });
  return {
    acquire(t, queued) {
      const me = nodes.deref(t.local(nodes.mine.address));
      me.next.store(0);
      // Set before the swap, whose release then saves a fence in front of the link.
      me.waiting.store(1);
      const predecessor = tail.swap(me.address, 'acquireRelease');
      queued();
      t.if(predecessor, () => {
        nodes.deref(predecessor).next.store(me.address);
        spinUntil(t, () => me.waiting.load().not());
      });
    },
    release(t) {
      const me = nodes.deref(t.local(nodes.mine.address));
      const successor = t.local(me.next.load());
      t.if(successor.not(), () => {
        t.if(tail.compareAndSwap(me.address, 0, 'release'), () => t.return());
        // Someone has swapped the tail and is about to link itself.
        t.doWhile(
          () => successor.set(me.next.load()),
          () => successor.not(),
        );
      });
      nodes.deref(successor).waiting.store(0, 'release');
    },
  };
});
