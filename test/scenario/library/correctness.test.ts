import { describe, expect, it } from 'vitest';
import { buildBundledScenario } from '../../../src/scenario/bundled.js';
import { barriers, locks } from '../../../src/scenario/index.js';
import { asText, build, PASSED, scenarioRunner, TIMINGS } from './harness.js';

const { run } = scenarioRunner();
const THREADS = [1, 2, 3, 16, 64];
/** 64 spinning out-of-order cores would take most of the suite's time. */
const timingsFor = (threads: number) => (threads > 16 ? TIMINGS.slice(1) : TIMINGS);

describe.each(Object.keys(locks))('the lock %s', (lock) => {
  it.each(THREADS)('keeps mutual exclusion among %i threads', async (threads) => {
    const rounds = threads > 16 ? 1 : threads > 3 ? 2 : 20;
    const program = await buildBundledScenario('lock-contention', asText({ lock, threads, rounds }));
    for (const timing of timingsFor(threads)) {
      const result = run(program, timing);
      expect(result).toMatchObject(PASSED);
      expect(result.stats['lock.lock.acquisitions']).toBe(threads * rounds);
    }
  });

  it('works as an array, with irregular arrivals', () => {
    const program = build((s) => {
      const guards = locks[lock].array(s, 'guard', 3);
      const counters = s.array('counters', 3, { padded: true });
      s.threads('worker', 5, (t) =>
        t.repeat(30, () => {
          const which = t.random(3);
          guards.at(which).hold(() => {
            const seen = counters.at(which).load();
            t.delay(t.random(100));
            counters.at(which).store(seen.add(1));
          });
          t.delay(t.random(600));
        }),
      );
      s.expectSum(counters).toBe(150);
    });
    for (const timing of TIMINGS) expect(run(program, timing)).toMatchObject(PASSED);
  });
});

describe.each(Object.keys(barriers))('the barrier %s', (barrier) => {
  it.each(THREADS)('holds %i threads', async (threads) => {
    // Five rounds take the dissemination barrier through both senses of both sets of flags.
    const rounds = threads > 16 ? 3 : threads > 3 ? 5 : 20;
    const program = await buildBundledScenario('barrier-phases', asText({ barrier, threads, rounds }));
    for (const timing of timingsFor(threads)) expect(run(program, timing)).toMatchObject(PASSED);
  });

  it.each([2, 5, 6, 7, 11])('waits for each of a group of %i in turn, while others stay out', (threads) => {
    const program = build((s) => {
      const reached = s.array('reached', threads, { padded: true });
      s.threads('bystander', 2, () => undefined);
      const group = s.threads('worker', threads, (t) =>
        t.repeat(threads, (late) => {
          t.if(late.eq(t.indexInGroup), () => {
            t.delay(3000);
            reached.at(late).store(1);
          });
          meeting.wait();
          t.assert(reached.at(late).load(), 'left before the last thread came');
        }),
      );
      const meeting = barriers[barrier](s, 'meeting', { among: group });
    });
    expect(run(program, TIMINGS[1])).toMatchObject(PASSED);
  });
});
