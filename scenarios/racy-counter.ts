import { param, scenario } from 'fetchline/scenario';

export default scenario({
  summary: 'Threads update one counter with no lock, and lose updates: its expectation fails',
  parameters: {
    threads: param.number(4, { min: 1, max: 1024, description: 'Threads' }),
    rounds: param.number(2000, { min: 1, description: 'Updates by each thread' }),
    atomic: param.flag(false, { description: 'Whether an update is one atomic add, which mends the race' }),
  },
  build(s, p) {
    const counter = s.variable('counter');

    s.threads('worker', p.threads, (t) => {
      t.repeat(p.rounds, () => {
        if (p.atomic) counter.fetchAdd(1);
        else counter.store(counter.load().add(1));
      });
    });

    s.expect(counter).toBe(p.threads * p.rounds);
  },
});
