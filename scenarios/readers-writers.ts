import { locks, param, scenario, seqlock, type Seqlock } from 'fetchline/scenario';

const kinds = { ...locks, seqlock };

export default scenario({
  summary: 'Threads mostly read a pair of values that must agree, and now and then update both',
  parameters: {
    lock: param.choice('rwlock', kinds, { description: 'Readers share only rwlock and seqlock' }),
    threads: param.number(4, { min: 1, max: 1024, description: 'Threads' }),
    rounds: param.number(2, { min: 1, description: 'Writes by each thread' }),
    reads: param.number(9, { description: 'Reads before each write' }),
    inside: param.number(200, { description: 'Cycles of work in a read or a write' }),
    outside: param.number(200, { description: 'The most cycles of work after one; drawn at random' }),
  },
  build(s, p) {
    const lock = kinds[p.lock](s, 'lock');
    const reading = p.lock === 'seqlock' ? (lock as Seqlock).read : lock.holdShared;
    const pair = s.variable('pair', { type: { first: 'u64', second: 'u64' } });
    const sawTornPair = s.perThread('sawTornPair');

    s.threads('worker', p.threads, (t) => {
      const [first, second] = [t.local(), t.local()];
      t.repeat(p.rounds, () => {
        t.repeat(p.reads, () => {
          reading(() => {
            first.set(pair.first.load());
            t.delay(p.inside);
            second.set(pair.second.load());
          });
          t.if(first.ne(second), () => sawTornPair.mine.store(1));
          t.delay(t.random(p.outside + 1));
        });
        lock.hold(() => {
          pair.first.store(pair.first.load().add(1));
          t.delay(p.inside);
          pair.second.store(pair.second.load().add(1));
        });
        t.delay(t.random(p.outside + 1));
      });
    });

    s.expect(pair.first).toBe(p.threads * p.rounds);
    s.expect(pair.second).toBe(p.threads * p.rounds);
    s.expectEach(sawTornPair).toBe(0);
  },
});
