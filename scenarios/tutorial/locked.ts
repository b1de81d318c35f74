import { locks, param, scenario } from 'fetchline/scenario';

export default scenario({
  parameters: { lock: param.choice('tas', locks), threads: param.number(4, { min: 1 }) },
  build(s, p) {
    const lock = locks[p.lock](s, 'lock');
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
  },
});
