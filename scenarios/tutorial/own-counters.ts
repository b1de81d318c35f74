import { param, scenario } from 'fetchline/scenario';

export default scenario({
  parameters: { padded: param.flag(false) },
  build(s, p) {
    const counters = s.perThread('counters', { padded: p.padded });

    s.threads('worker', 4, (t) => {
      t.repeat(1000, () => {
        counters.mine.fetchAdd(1);
      });
    });

    s.expectSum(counters).toBe(4000);
  },
});
