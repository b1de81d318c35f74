import { defineLock, param, scenario } from 'fetchline/scenario';

// A ticket lock whose waiters keep off the line until their turn is near.
const patient = defineLock((s, { pause = 0 }: { pause?: number }) => {
  const next = s.variable('next');
  const serving = s.variable('serving');
  return {
    acquire(t, queued) {
      const ticket = next.fetchAdd(1, 'relaxed');
      queued();
      t.loop(() => {
        const ahead = ticket.sub(serving.load());
        t.if(ahead.eq(0), () => t.break());
        t.delay(ahead.sub(1).mul(pause));
      });
      t.fence('r', 'rw');
    },
    release: () => serving.store(serving.load().add(1), 'release'),
  };
});

export default scenario({
  parameters: { pause: param.number(300), threads: param.number(16, { min: 1 }) },
  build(s, p) {
    const lock = patient(s, 'lock', { pause: p.pause });
    const counter = s.variable('counter');

    s.threads('worker', p.threads, (t) => {
      t.repeat(10, () => {
        lock.hold(() => {
          counter.store(counter.load().add(1));
          t.delay(50);
        });
        t.delay(100);
      });
    });

    s.expect(counter).toBe(p.threads * 10);
    s.expectStatistic('lock.lock.overtakes').toBe(0);
  },
});
