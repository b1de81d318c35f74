import { afterAll, describe, expect, it } from 'vitest';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { mixedTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const OWN = 'core0.l1d.prefetcher.bfetch-thesis.';
const SMALL = ['l1d.size=8KiB', 'llc.size=32KiB'];
// Every line of the list is a record, so a stray prefetch can be lucky. A long list and a long run keep that rare.
const SIZES = { triad: '512KiB', bfs: '256KiB', 'pointer-chase': '4MiB' };
const LENGTHS = { triad: 20_000, bfs: 20_000, 'pointer-chase': 150_000 };

function run(kernel: string, set: string[] = []) {
  const lengths = { fastForward: 'roi', warmup: 40_000, instructions: LENGTHS[kernel] } as const;
  const options = {
    machine: 'bfetch-thesis',
    param: { size: SIZES[kernel] },
    set: [...SMALL, ...set],
    ...lengths,
  };
  return simulate(kernel, options).stats;
}

const speedupOf = (kernel: string, stats) =>
  run(kernel, ['l1d.prefetcher=none'])['core0.cycles'] / stats['core0.cycles'];
const total = (stats, group: string) =>
  Object.keys(stats).reduce((sum, name) => sum + (name.startsWith(OWN + group) ? stats[name] : 0), 0);

describe('bfetch-thesis in a whole machine', () => {
  it('speeds up a compiled array loop, in loop mode and at full depth', () => {
    const stats = run('triad');
    expect(speedupOf('triad', stats)).toBeGreaterThan(1.1);
    expect(stats[`${OWN}loop.used`]).toBeGreaterThan(0.95 * stats['core0.l1d.prefetch.issued']);
    expect(stats[`${OWN}depth.12`]).toBeGreaterThan(0.9 * total(stats, 'depth.'));
    for (const group of ['walkCycles.', 'mshrCycles.'])
      expect(total(stats, group) / stats['core0.cycles']).toBeCloseTo(1, 1);
  });

  it('gains nothing on a random pointer chase, though it walks ahead and works out addresses', () => {
    const stats = run('pointer-chase');
    expect(stats[`${OWN}offset.identified`]).toBeGreaterThan(300);
    expect(stats[`${OWN}depth.12`]).toBeGreaterThan(300);
    expect(stats[`${OWN}offset.used`] + stats[`${OWN}loop.used`]).toBeLessThan(
      0.01 * stats['core0.l1d.misses'],
    );
    expect(speedupOf('pointer-chase', stats)).toBeLessThan(1.01);
  });

  it("leaves the core's predictions as they are, where timing cannot change what the predictor has learnt", () => {
    const set = ['core.model=in-order'];
    const [walked, plain] = [run('bfs', set), run('bfs', [...set, 'l1d.prefetcher=none'])];
    expect(total(walked, 'squashDepth.')).toBeGreaterThan(100);
    expect(Math.abs(walked['core0.branch.mispredicts'] - plain['core0.branch.mispredicts'])).toBeLessThan(3);
  });

  it('refuses a trace, and says why', () => {
    const trace = folder.write('mixed.champsimtrace', mixedTrace(100));
    expect(() => simulate(trace, { machine: 'bfetch-thesis' })).toThrow(
      /bfetch-thesis prefetcher at l1d needs .*values.*which a trace does not hold; run a RISC-V program/,
    );
  });

  it('has the predictor of any machine train at commit', () => {
    const trainsAtCommit = (settings: string[]) => resolveMachine({ settings }).core.branch.trainAtCommit;
    expect([[], ['l1d.prefetcher=bfetch-thesis']].map(trainsAtCommit)).toEqual([false, true]);
  });
});
