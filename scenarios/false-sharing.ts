import { param, scenario } from 'fetchline/scenario';

export default scenario({
  summary: 'Each thread updates a counter of its own, in one line with others or padded',
  parameters: {
    padded: param.flag(false, { description: 'Whether each counter has a line to itself' }),
    threads: param.number(4, { min: 1, max: 1024, description: 'Threads' }),
    rounds: param.number(5000, { min: 1, description: 'Updates by each thread' }),
    work: param.number(0, { description: 'Cycles of work between updates' }),
    atomic: param.flag(false, {
      description: 'Whether an update is an atomic add, which no store buffer hides',
    }),
  },
  build(s, p) {
    const counters = s.perThread('counters', { padded: p.padded });

    s.threads('worker', p.threads, (t) => {
      t.repeat(p.rounds, () => {
        if (p.atomic) counters.mine.fetchAdd(1);
        else counters.mine.store(counters.mine.load().add(1));
        t.delay(p.work);
      });
    });

    s.expectEach(counters).toBe(p.rounds);
  },
});
