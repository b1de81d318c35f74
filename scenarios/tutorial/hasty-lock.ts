import { defineLock, scenario } from 'fetchline/scenario';

const hasty = defineLock((s) => {
  const held = s.variable('held');
  return {
    acquire(t) {
      t.while(() => held.load('acquire'));
      held.store(1);
    },
    release: () => held.store(0, 'release'),
  };
});

export default scenario((s) => {
  const lock = hasty(s, 'lock');
  const counter = s.variable('counter');

  s.threads('worker', 2, (t) => {
    t.delay(t.random(5000));
    lock.hold(() => counter.store(counter.load().add(1)));
  });

  s.expect(counter).toBe(2);
});
