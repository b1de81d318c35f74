import { futex, locks, param, scenario } from 'fetchline/scenario';

export default scenario({
  summary: "Each thread in a ring takes its own lock and then its neighbour's: it ends in a deadlock",
  parameters: {
    lock: param.choice('mutex', locks, { description: 'The kind of lock' }),
    threads: param.number(4, { min: 2, max: 256, description: 'Threads, and locks' }),
    ordered: param.flag(false, { description: 'Whether the lower lock is taken first, which mends it' }),
  },
  build(s, p) {
    const forks = locks[p.lock].array(s, 'fork', p.threads);
    const uses = s.array('uses', p.threads, { padded: true });
    // Turns the unlucky timing, in which every thread holds one lock, into the only one.
    const allHoldOne = futex(s, 'allHoldOne');

    s.threads('philosopher', p.threads, (t) => {
      const left = t.index;
      const right = t.index.add(1).remu(p.threads);
      const [first, second] = p.ordered ? [left.min(right), left.max(right)] : [left, right];

      forks.at(first).acquire();
      if (!p.ordered) allHoldOne.wait();
      forks.at(second).acquire();
      for (const fork of [left, right]) uses.at(fork).store(uses.at(fork).load().add(1));
      forks.at(second).release();
      forks.at(first).release();
    });

    s.expectEach(uses).toBe(2);
  },
});
