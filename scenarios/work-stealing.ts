import { locks, param, scenario, type Value } from 'fetchline/scenario';

/** A deque never holds more than one task for each level of the tree, and one more. */
const SLOTS = 32;

export default scenario({
  summary: 'A tree of tasks starts on one thread, and idle threads steal from the deques of others',
  parameters: {
    lock: param.choice('ttas', locks, { description: 'The kind of lock on each deque' }),
    threads: param.number(4, { min: 1, max: 256, description: 'Threads' }),
    depth: param.number(11, { min: 1, max: 22, description: 'Levels in the binary tree of tasks' }),
    work: param.number(500, { description: 'Cycles of work in a task' }),
  },
  build(s, p) {
    // Task n spawns tasks 2n and 2n + 1. Task 1 starts in thread 0's deque.
    const tasks = 2 ** p.depth - 1;
    const guards = locks[p.lock].array(s, 'guard', p.threads);
    const ends = s.perThread('ends', { type: { top: 'u64', bottom: 'u64' }, initial: { bottom: [1] } });
    const slots = s.array('slots', p.threads * SLOTS, { type: 'u64', initial: [1] });
    const runs = s.array('runs', tasks, { type: 'u32' });
    const finished = s.variable('finished');
    const slot = (owner: Value, position: Value) => slots.at(owner.mul(SLOTS).add(position.and(SLOTS - 1)));

    const push = s.function('push', (t, task: Value) => {
      guards.at(t.index).hold(() => {
        const bottom = ends.mine.bottom.load();
        slot(t.index, bottom).store(task);
        ends.mine.bottom.store(bottom.add(1));
      });
    });

    // The owner takes its newest task, and a thief the oldest, which is the largest. 0 means none.
    const take = s.function('take', (t, owner: Value) => {
      const { top, bottom } = ends.at(owner);
      t.if(top.load().ge(bottom.load()), () => t.return(0));
      const task = t.local(0);
      guards.at(owner).hold(() => {
        const [oldest, newest] = [top.load(), bottom.load().sub(1)];
        const takeAt = (position: Value, moveEnd: () => void) => () => {
          task.set(slot(owner, position).load());
          moveEnd();
        };
        const pop = takeAt(newest, () => bottom.store(newest));
        const steal = takeAt(oldest, () => top.store(oldest.add(1)));
        t.if(oldest.le(newest), () => t.if(owner.eq(t.index), pop, steal));
      });
      return task;
    });

    s.threads('worker', p.threads, (t) => {
      t.while(
        () => finished.load().lt(tasks),
        () => {
          t.phase('steal');
          const task = t.local(take(t.random(p.threads)));
          t.if(task.not(), () => t.continue());

          t.phase('work');
          const done = t.local(0);
          t.while(
            () => task,
            () => {
              runs.at(task.sub(1)).fetchAdd(1, 'relaxed');
              t.delay(p.work);
              t.if(task.mul(2).lt(tasks), () => [0, 1].forEach((child) => push(task.mul(2).add(child))));
              done.set(done.add(1));
              task.set(take(t.index));
            },
          );
          finished.fetchAdd(done);
        },
      );
    });

    s.expectEach(runs).toBe(1);
    s.expect(finished).toBe(tasks);
  },
});
