import { defineLock } from '../../builder/index.js';
import { spinUntil } from '../waiting.js';

/** Anderson's array lock. A ticket picks a slot in a ring, so each waiter polls a line of its own. */
export const anderson = defineLock((s) => {
  const next = s.variable('next');
  const granted = s.array('granted', s.threadCount, { type: 'u64', padded: true, initial: [1] });
  const successor = s.perThread('successor');
  return {
    acquire(t, queued) {
      // Ordered both ways, or a thread could see a slot's grant from the previous turn of the ring.
      const ticket = next.fetchAdd(1, 'acquireRelease');
      queued();
      const slot = granted.deref(t.local(granted.at(ticket.remu(granted.length)).address));
      successor.mine.store(ticket.add(1).remu(granted.length));
      spinUntil(t, () => slot.load());
      slot.store(0);
    },
    release: () => granted.at(successor.mine.load()).store(1, 'release'),
  };
});
