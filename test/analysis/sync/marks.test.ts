import { describe, expect, it } from 'vitest';
import { perfettoChunks } from '../../../src/analysis/sync/perfetto.js';
import { syncProfileLines } from '../../../src/analysis/sync/profile-text.js';
import { compileScenario } from '../../../src/scenario/compiler/compile.js';
import { barriers, buildScenario, locks, scenario, type Scenario } from '../../../src/scenario/index.js';
import { Rig, type Recipe } from './rig.js';

function rig(build: (s: Scenario) => void, options: Partial<Recipe> = {}) {
  return new Rig({ image: compileScenario(buildScenario(scenario(build))).image, ...options });
}

const contention = (kind: keyof typeof locks) => (s: Scenario) => {
  const lock = locks[kind](s, 'guard');
  s.threads('worker', 4, (t) => {
    t.phase('work');
    t.repeat(20, () => lock.hold(() => t.delay(300)));
  });
};

const modes: [string, Partial<Recipe>][] = [
  ['out of order', {}],
  ['in order', { set: ['core.model=in-order'] }],
  ['functional', { functional: true }],
];

describe('marked locks', () => {
  it.each(modes)('counts every acquisition, and no overtakes of a ticket lock: %s', (_, options) => {
    const run = rig(contention('ticket'), options).run();
    expect(run.lock('guard')).toMatchObject({ acquisitions: 80, overtakes: 0, overlaps: 0, fairness: 1 });
    expect(run.lock('guard')!.sources).toEqual([expect.stringMatching(/^marks\.test\.ts:\d+$/)]);
    expect(run.stats).toMatchObject({ 'lock.guard.acquisitions': 80, 'lock.guard.overtakes': 0 });
  });

  it.each(['mcs', 'clh', 'anderson'] as const)('finds that %s grants in order', (kind) => {
    expect(rig(contention(kind)).run().lock('guard')).toMatchObject({ acquisitions: 80, overtakes: 0 });
  });

  it('finds that test-and-set does not', () => {
    expect(rig(contention('tas')).run().lock('guard')!.overtakes).toBeGreaterThan(0);
  });

  it('gives times that add up for a saturated lock', () => {
    const run = rig(contention('ticket')).run();
    const { hold, handOff, wait, handOffs } = run.lock('guard')!;
    const [phase] = run.profiler.report().phases;
    expect(handOffs).toBe(79);
    expect(hold.mean).toBeGreaterThan(270);
    expect((hold.total + handOff.total) / phase.cycles).toBeCloseTo(1, 1);
    expect(wait.mean / (3 * hold.mean + 4 * handOff.mean)).toBeCloseTo(1, 0);
  });

  it('stamps marks as they retire', () => {
    const run = rig((s) => {
      const [lock, data] = [s.variable('lock'), s.array('data', 4096)];
      s.threads('reader', 1, (t) => {
        // The rounds after the first find their code cached, so only the load can take time.
        t.repeat(8, (i) => {
          t.fence();
          t.mark('acquired', lock);
          t.assert(data.at(i.mul(512)).load().eq(0));
          t.mark('release', lock);
        });
      });
    }).run();
    expect(run.lock('lock')!.hold.mean).toBeGreaterThan(100);
  });

  it('counts the overlaps of a lock that excludes nobody', () => {
    const run = rig((s) => {
      const lock = s.variable('broken');
      s.threads('worker', 2, (t) => {
        t.mark('acquired', lock);
        t.delay(20_000);
        t.mark('release', lock);
      });
    }).run();
    expect(run.stats['lock.broken.overlaps']).toBe(1);
  });

  it('covers the regions alone, and adds them up', () => {
    const run = rig((s) => {
      const lock = locks.tas(s, 'guard');
      s.threads('worker', 1, (t) =>
        t.repeat(2, () => {
          t.repeat(5, () => lock.hold(() => {}));
          t.beginRegion();
          t.repeat(3, () => lock.hold(() => {}));
          t.endRegion();
        }),
      );
    }).run();
    expect(run.lock('guard')).toMatchObject({ acquisitions: 6, contended: 0 });
  });

  it('changes no timing, and resumes from a snapshot', () => {
    const whole = rig(contention('mcs'), { timeline: true }).run();
    expect(rig(contention('mcs'), { profiled: false }).run().context.bus.now).toBe(whole.context.bus.now);
    const resumed = rig(contention('mcs'), { timeline: true })
      .run(whole.context.bus.now - 20_000)
      .restored()
      .run();
    expect(resumed.profiler.report()).toEqual(whole.profiler.report());
    expect(resumed.profiler.timeline()).toEqual(whole.profiler.timeline());
    expect(resumed.stats).toEqual(whole.stats);
  });
});

describe('marked barriers', () => {
  it.each(Object.keys(barriers))('names the late thread of %s', (kind) => {
    const run = rig((s) => {
      const barrier = barriers[kind](s, 'meeting');
      s.threads('quick', 3, (t) => t.repeat(5, () => barrier.wait()));
      s.threads('slow', 1, (t) => t.repeat(5, () => (t.delay(10_000), barrier.wait())));
    }).run();
    const [barrier] = run.profiler.report().barriers;
    expect(barrier).toMatchObject({ name: 'meeting', episodes: 5, mostOftenLast: { episodes: 5 } });
    expect(barrier.mostOftenLast.thread).toContain('slow');
    expect(barrier.skew.mean).toBeGreaterThan(6000);
    expect(barrier.skew.mean).toBeLessThan(14_000);
    expect(run.stats['barrier.meeting.episodes']).toBe(5);
  });
});

describe.each(modes)('deadlocks: %s', (_, options) => {
  const outcome = (build: (s: Scenario) => void) => rig(build, options).run(1_000_000).outcome;

  it.each(['ttas', 'backoff', 'mutex'] as const)('names a cycle of %s locks', (kind) => {
    const run = rig((s) => {
      const [a, b, both] = [locks[kind](s, 'a'), locks[kind](s, 'b'), barriers.central(s)];
      s.threads('left', 1, () => a.hold(() => (both.wait(), b.hold(() => {}))));
      s.threads('right', 1, () => b.hold(() => (both.wait(), a.hold(() => {}))));
    }, options).run();
    expect(run.outcome).toMatchObject({ status: 'deadlock', exitCode: 1 });
    expect(run.outcome!.message).toMatch(/left.* waits for lock b at marks.test.ts:\d+, held by right/);
    expect(run.outcome!.message).toMatch(/right.* waits for lock a at marks.test.ts:\d+, held by left/);
    expect(run.context.bus.now).toBeLessThan(40_000);
  });

  it('names a holder that has ended', () => {
    const { message } = outcome((s) => {
      const [lock, both] = [locks.tas(s), barriers.central(s)];
      s.threads('waiter', 1, () => (both.wait(), lock.acquire()));
      s.threads('leaver', 1, (t) => (lock.acquire(), both.wait(), t.delay(3000)));
    })!;
    expect(message).toMatch(/waiter.* waits for lock lock .* held by leaver.*, which has ended/);
  });

  it('names a barrier that a lock keeps shut', () => {
    const { message } = outcome((s) => {
      const [lock, both] = [locks.backoff(s), barriers.central(s, 'both')];
      s.threads('worker', 2, () => lock.hold(() => both.wait()));
    })!;
    expect(message).toMatch(/waits at barrier both at marks/);
    expect(message).toMatch(/waits for lock lock .* held by worker/);
  });

  it('uses the same names when every thread sleeps', () => {
    const { message } = outcome((s) => {
      const both = barriers.futex(s, 'both');
      s.threads('absent', 1, () => {});
      s.threads('present', 1, () => both.wait());
    })!;
    expect(message).toMatch(/present.* waits at barrier both at marks/);
  });

  it('raises no alarm in a long wait', () => {
    const ending = outcome((s) => {
      const [lock, all] = [locks.ticket(s), barriers.central(s)];
      s.threads('worker', 2, (t) => (lock.hold(() => t.delay(80_000)), all.wait()));
    });
    expect(ending).toMatchObject({ status: 'completed', exitCode: 0 });
  });
});

describe('what is shown', () => {
  it('fits the text to its room', () => {
    const profile = rig(contention('ticket')).run().profiler.report();
    expect(syncProfileLines(profile, 100, 10).join('\n')).toMatch(
      /^Locks.*\n {2}guard +80 .*\nPhases.*\n {2}work/,
    );
    const narrow = syncProfileLines(profile, 30, 3);
    expect(narrow.map((line) => line.length)).toEqual([30, 30]);
  });

  it('exports spans that do not overlap, and an arrow for each hand-off', () => {
    expect(rig(contention('ticket')).profiler.timeline()).toBeNull();
    const run = rig(contention('ticket'), { timeline: true }).run();
    const timeline = run.profiler.timeline()!;
    const holds = timeline.spans
      .filter(({ name }) => name === 'holding guard')
      .sort((a, b) => a.start - b.start);
    expect(holds.reduce((sum, { start, end }) => sum + end - start, 0)).toBe(run.lock('guard')!.hold.total);
    expect(holds.every(({ start }, index) => index === 0 || start >= holds[index - 1].end)).toBe(true);
    const { traceEvents } = JSON.parse([...perfettoChunks([timeline])].join(''));
    const count = (phase: string) => traceEvents.filter(({ ph }) => ph === phase).length;
    expect([count('s'), count('f'), count('X')]).toEqual([79, 79, timeline.spans.length]);
  });
});
