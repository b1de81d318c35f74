import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../src/kernel/package-path.js';
import { bundledArguments, listBundledWorkloads } from '../../../src/workload/bundled.js';
import { describeWith } from '../../support/requirements.js';
import { useToolchain } from '../../workload/linux/toolchain.js';
import { Rig, type Recipe } from './rig.js';

function kernel(name: string, parameters: Record<string, string>, options: Partial<Recipe> = {}) {
  const args = bundledArguments(
    listBundledWorkloads().find((entry) => entry.name === name)!,
    parameters,
  );
  return new Rig({
    image: readFileSync(packagePath(`scenarios/programs/bin/${name}.elf`)),
    args,
    ...options,
  });
}

describe('bundled kernels', () => {
  it.each(['mutex', 'spin'])('finds each %s of the histogram', (lock) => {
    const { locks, barriers } = kernel('histogram', { samples: '400', bins: '4', lock })
      .run()
      .profiler.report();
    expect(locks.map(({ overlaps }) => overlaps)).toEqual([0, 0, 0, 0]);
    expect(locks.reduce((sum, { acquisitions }) => sum + acquisitions, 0)).toBe(400);
    expect(barriers).toMatchObject([{ name: 'barrier_state', episodes: 1 }]);
  });

  it('takes no atomic counter for a lock', () => {
    expect(kernel('counters', { increments: '100', atomic: '1' }).run().profiler.report().locks).toEqual([]);
  });

  it('lets the seed move thread switches, unless there is one thread or no jitter', () => {
    const lengths = (threads: string, set: string[] = []) =>
      new Set(
        [1, 2, 3].map(
          (seed) => kernel('counters', { increments: '50', threads }, { seed, set }).run().context.bus.now,
        ),
      ).size;
    expect(lengths('4')).toBeGreaterThan(1);
    expect([lengths('1'), lengths('4', ['os.threadSwitchJitter=0'])]).toEqual([1, 1]);
  });
});

describeWith(['cross-compiler'], 'C programs', () => {
  const { build } = useToolchain();
  const start = (way: string, options: Partial<Recipe> = {}) =>
    new Rig({ image: build('locks.c', ['-static', '-g', '-fopenmp']).image, args: [way], ...options });

  describe.each([false, true])('functional: %s', (functional) => {
    const run = (way: string) => start(way, { functional }).run();

    it.each([
      ['mutex', 'mutex'],
      ['spin', 'spin'],
      ['rw', 'rwlock'],
      ['tas', 'word'],
      ['cas', 'word'],
      ['ticket', 'ticket'],
    ])('finds the %s lock', (way, name) => {
      const lock = run(way).lock(name)!;
      expect(lock).toMatchObject({
        inferred: true,
        acquisitions: 200,
        overlaps: 0,
        fairness: 1,
        shared: way === 'rw' ? 150 : 0,
      });
      expect(lock.sources[0]).toMatch(/^locks\.c:\d+$/);
      if (way === 'ticket') expect(lock.overtakes).toBe(0);
      if (!functional) expect(Math.min(lock.contended, lock.hold.mean, lock.wait.mean)).toBeGreaterThan(0);
    });

    it('takes no counter or flag for a lock', () => {
      const names = run('counters')
        .profiler.report()
        .locks.map(({ name }) => name);
      expect(names.filter((name) => /^(word|flag|counter|follower|arrived)$/.test(name))).toEqual([]);
    });

    it('finds a pthread barrier and its late thread', () => {
      const [barrier, ...others] = run('meeting').profiler.report().barriers;
      expect(barrier).toMatchObject({ name: 'meeting', episodes: 50, mostOftenLast: { thread: 'thread 2' } });
      expect(others).toEqual([]);
    });

    it("finds OpenMP's barrier and critical section", () => {
      const { locks, barriers } = run('openmp').profiler.report();
      expect(barriers.map(({ episodes }) => episodes)).toContain(50);
      expect(locks.map(({ acquisitions }) => acquisitions)).toContain(200);
    });

    it('proves a deadlock of spin locks', () => {
      const { status, message } = run('crossed').outcome!;
      expect(status).toBe('deadlock');
      expect(message).toMatch(/thread 0 \(main\) spins on spin .*held by thread 1 \(taken at locks.c:\d+\)/);
      expect(message).toMatch(/thread 1 spins on other .*held by thread 0/);
    });

    it('raises no alarm while a thread computes or sleeps', () => {
      expect(
        start('patience', { functional, cores: functional ? 4 : 2, set: ['os.timeSlice=20000'] }).run()
          .outcome,
      ).toMatchObject({ status: 'completed' });
    });
  });

  it.each(['ticket', 'rw'])('changes no timing of %s, and resumes from a snapshot', (way) => {
    const whole = start(way).run();
    expect(start(way, { profiled: false }).run().stats).toEqual(whole.stats);
    const resumed = start(way)
      .run(whole.context.bus.now - 20_000)
      .restored()
      .run();
    expect(resumed.profiler.report()).toEqual(whole.profiler.report());
  });
});
