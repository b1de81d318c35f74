import { defineThrottle, integer, ratio } from 'fetchline/prefetcher';

export default defineThrottle({
  name: 'accuracy-gate',
  summary: 'Steps each prefetcher up while it is accurate, and down while it is not.',
  parameters: {
    interval: integer(10_000, 100, 10_000_000, 'Cycles between decisions.'),
    accuracy: ratio(0.6, 'The share of prefetches that must be used.'),
  },
  create({ interval, accuracy }, host) {
    const before = host.engines.map(() => ({ issued: 0, used: 0 }));
    host.wake(interval);
    return {
      onTick() {
        host.engines.forEach((engine, index) => {
          const { issued, used } = engine.outcomes;
          const isAccurate = used - before[index].used >= accuracy * (issued - before[index].issued);
          engine.setLevel(engine.level + (isAccurate ? 1 : -1));
          before[index] = { issued, used };
        });
        return interval;
      },
    };
  },
});
