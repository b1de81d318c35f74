import { defineLock } from '../../builder/index.js';
import { spinUntil } from '../waiting.js';

/** Craig's, and Landin and Hagersten's, list lock. A waiter polls its predecessor's node, then keeps it. */
export const clh = defineLock((s) => {
  const busy = s.array('busy', s.threadCount + 1, { padded: true });
  const tail = s.variable('tail', { type: 'u64', initial: busy.at(s.threadCount).address });
  const own = s.perThread('own', {
    type: { node: 'u64', predecessor: 'u64' },
    initial: { node: { start: busy.address, step: busy.stride } },
  });
  return {
    acquire(t, queued) {
      const node = own.mine.node.load();
      busy.deref(node).store(1);
      const predecessor = tail.swap(node, 'acquireRelease');
      queued();
      own.mine.predecessor.store(predecessor);
      spinUntil(t, () => busy.deref(predecessor).load().not());
    },
    release() {
      busy.deref(own.mine.node.load()).store(0, 'release');
      own.mine.node.store(own.mine.predecessor.load());
    },
  };
});
