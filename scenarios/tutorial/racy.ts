import { scenario } from 'fetchline/scenario';

export default scenario((s) => {
  const counter = s.variable('counter');

  s.threads('worker', 4, (t) => {
    t.repeat(1000, () => {
      counter.store(counter.load().add(1));
    });
  });

  s.expect(counter).toBe(4000);
});
