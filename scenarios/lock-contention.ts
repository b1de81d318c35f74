import { locks, param, scenario } from 'fetchline/scenario';

export default scenario({
  summary: 'Threads take turns at one lock, to update one counter',
  parameters: {
    lock: param.choice('mcs', locks, { description: 'The kind of lock' }),
    threads: param.number(4, { min: 1, max: 1024, description: 'Threads' }),
    rounds: param.number(10, { min: 1, description: 'Acquisitions by each thread' }),
    inside: param.number(50, { description: 'Cycles of work in the critical section' }),
    outside: param.number(100, { description: 'Cycles of work between critical sections' }),
  },
  build(s, p) {
    const lock = locks[p.lock](s, 'lock');
    const counter = s.variable('counter');

    s.threads('worker', p.threads, (t) => {
      t.repeat(p.rounds, () => {
        lock.acquire();
        // A plain load and store: two threads in here at once would lose an update.
        const seen = counter.load();
        t.delay(p.inside);
        counter.store(seen.add(1));
        lock.release();
        t.delay(p.outside);
      });
    });

    s.expect(counter).toBe(p.threads * p.rounds);
  },
});
