import { barriers, param, scenario } from 'fetchline/scenario';

export default scenario({
  summary: 'Threads compute, meet at a barrier and read what another one wrote',
  parameters: {
    barrier: param.choice('central', barriers, { description: 'The kind of barrier' }),
    threads: param.number(4, { min: 1, max: 1024, description: 'Threads' }),
    rounds: param.number(50, { min: 1, description: 'Times that they meet' }),
    work: param.number(200, { description: 'The most cycles of work in a round; each thread draws its own' }),
  },
  build(s, p) {
    const barrier = barriers[p.barrier](s, 'barrier');
    const reached = s.perThread('reached');
    const leftEarly = s.perThread('leftEarly');

    s.threads('worker', p.threads, (t) => {
      t.for(1, p.rounds + 1, 1, (round) => {
        t.phase('compute');
        t.delay(t.random(p.work + 1));
        reached.mine.store(round);
        barrier.wait();

        // One other thread a round, in rotation: reading them all would cost more than the barrier.
        t.phase('exchange');
        const other = t.index
          .add(round.remu(Math.max(1, p.threads - 1)))
          .add(1)
          .remu(p.threads);
        t.if(reached.at(other).load().lt(round), () => leftEarly.mine.store(1));
      });
    });

    s.expectEach(reached).toBe(p.rounds);
    s.expectEach(leftEarly).toBe(0);
  },
});
