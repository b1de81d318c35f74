import { describe, expect, it } from 'vitest';
import {
  backoff,
  boundedQueue,
  conditionVariable,
  futex,
  mutex,
  rwlock,
  semaphore,
  seqlock,
  ticket,
} from '../../../src/scenario/index.js';
import { build, PASSED, scenarioRunner, TIMINGS } from './harness.js';

const { run } = scenarioRunner();

function expectToPass(describeScenario, timings = TIMINGS) {
  const program = build(describeScenario);
  for (const timing of timings) expect(run(program, timing)).toMatchObject(PASSED);
}
const ALSO_ON_TWO_CORES = [...TIMINGS, { set: ['cores=2'] }];

describe('the semaphore', () => {
  it.each([1, 3])('admits exactly %i at a time', (permits) => {
    expectToPass((s) => {
      const door = semaphore(s, 'door', { permits });
      const [inside, most] = [s.variable('inside'), s.variable('most')];
      s.threads('worker', 6, (t) =>
        t.repeat(8, () => {
          door.wait();
          most.fetchMax(inside.fetchAdd(1).add(1));
          t.delay(3000);
          inside.fetchAdd(-1);
          door.post();
        }),
      );
      s.expect(most).toBe(permits);
    });
  });

  it('loses no post', () => {
    expectToPass((s) => {
      const ready = semaphore(s);
      const posted = s.variable('posted');
      const passed = s.variable('passed');
      s.threads('poster', 2, (t) =>
        t.repeat(30, () => {
          t.delay(t.random(2000));
          posted.fetchAdd(1);
          ready.post();
        }),
      );
      s.threads('waiter', 3, (t) =>
        t.repeat(20, () => {
          ready.wait();
          t.assert(passed.fetchAdd(1).lt(posted.load()));
        }),
      );
      s.expect(passed).toBe(60);
    }, ALSO_ON_TWO_CORES);
  });
});

describe('the condition variable', () => {
  const takingTurns = (wake: 'signal' | 'broadcast') => (s) => {
    const lock = mutex(s);
    const changed = conditionVariable(s);
    const turn = s.variable('turn');
    s.threads('worker', 5, (t) =>
      t.repeat(10, (round) =>
        lock.hold(() => {
          const mine = round.mul(5).add(t.index.mul(2).remu(5));
          changed.waitUntil(lock, () => turn.load().eq(mine));
          turn.store(mine.add(1));
          changed[wake]();
        }),
      ),
    );
    s.expect(turn).toBe(50);
  };

  it('wakes every waiter on a broadcast', () => expectToPass(takingTurns('broadcast'), ALSO_ON_TWO_CORES));

  it('wakes only one on a signal, so that turns stall', () => {
    expect(run(build(takingTurns('signal'))).status).toBe('deadlock');
  });
});

describe('the bounded queue', () => {
  it.each([1, 3])('keeps order, and no more than %i items', (capacity) => {
    expectToPass((s) => {
      const queue = boundedQueue(s, 'queue', { capacity });
      const [asked, furthestAhead] = [s.variable('asked'), s.variable('furthestAhead', { type: 'i64' })];
      s.threads('producer', 1, (t) =>
        t.repeat(20, (item) => {
          queue.put(item);
          furthestAhead.fetchMax(item.add(1).sub(asked.load()));
        }),
      );
      s.threads('consumer', 1, (t) =>
        t.repeat(20, (item) => {
          t.delay(10_000);
          asked.fetchAdd(1);
          t.assert(queue.take().eq(item));
        }),
      );
      s.expect(furthestAhead).toBe(capacity);
    });
  });
});

describe('readers', () => {
  it('hold the reader-writer lock all at once', () => {
    expectToPass((s) => {
      const [lock, inside] = [rwlock(s), futex(s)];
      s.threads('reader', 4, () => lock.holdShared(() => inside.wait()));
    });
  });

  it('of a seqlock start again when a writer interferes', () => {
    expectToPass((s) => {
      const [lock, meeting] = [seqlock(s), futex(s)];
      const [data, attempts, copy] = ['data', 'attempts', 'copy'].map((name) => s.variable(name));
      s.threads('reader', 1, (t) =>
        lock.read(() => {
          copy.store(data.load());
          t.if(attempts.fetchAdd(1).eq(0), () => t.repeat(2, () => meeting.wait()));
        }),
      );
      s.threads('writer', 1, () => {
        meeting.wait();
        lock.hold(() => data.store(7));
        meeting.wait();
      });
      s.expect(attempts).toBe(2);
      s.expect(copy).toBe(7);
    });
  });
});

describe('options', () => {
  const contend = (kind, options) =>
    build((s) => {
      const lock = kind(s, 'lock', options);
      s.threads('worker', 8, (t) => t.repeat(5, () => lock.hold(() => t.delay(200))));
    });
  const invalidations = (kind, options) => run(contend(kind, options)).stats['coherence.invalidations'];

  it('that lengthen pauses lessen the traffic', () => {
    const short = invalidations(backoff, { minDelay: 1, maxDelay: 1 });
    expect(invalidations(backoff, { minDelay: 1, maxDelay: 8000 })).toBeLessThan(short);
    expect(invalidations(backoff, { minDelay: 4000 })).toBeLessThan(short);
    expect(invalidations(ticket, { delayPerWaiter: 500 })).toBeLessThan(invalidations(ticket, {}));
  });

  it('are refused when misspelt or out of range', () => {
    expect(() => contend(backoff, { minDelai: 1 })).toThrow('Did you mean "minDelay"?');
    expect(() => contend(backoff, { minDelay: 9, maxDelay: 8 })).toThrow('maxDelay must be');
    expect(() => build((s) => boundedQueue(s, 'queue', { capacity: 0 }))).toThrow('the capacity must be');
    expect(() => build((s) => semaphore(s, 'door', { permits: -1 }))).toThrow('permits must be');
  });
});
