import { locks, param, scenario } from 'fetchline/scenario';

export default scenario({
  parameters: { threads: param.number(2, { min: 1 }) },
  build(s, p) {
    const lock = locks.ticket(s, 'lock');
    const counter = s.variable('counter');
    s.threads('worker', p.threads, (t) => {
      t.repeat(5, () => lock.hold(() => counter.store(counter.load().add(1))));
    });
    s.expect(counter).toBe(p.threads * 5);
  },
});
