import { afterAll, describe, expect, it } from 'vitest';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { loopTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

/** Passes through a chain of dependent instructions on 128 lines of 32 bytes, four times the L1I. */
const [LINES, PASSES] = [128, 4];
const body = Array.from({ length: LINES * 8 - 1 }, () => ({ destinations: [3], sources: [3] }));
const chain = folder.write(
  'chain.trace',
  loopTrace(PASSES * LINES * 8, () => body),
);
const run = (machine: string, ...set: string[]) =>
  simulate(chain, { machine, set: ['l1i.size=1KiB', ...set], check: true }).stats;
const l1iOf = (...settings: string[]) => resolveMachine({ settings }).l1i;

it.each([
  ['execution-history', { prefetchBuffer: { lines: 16, ways: 0, latency: 1 }, prefetchProbe: false }],
  [
    'bhgp',
    { prefetchBuffer: { lines: 64, ways: 4, latency: 1 }, prefetchProbe: true, confirmationBit: true },
  ],
  ['next-n', { prefetchBuffer: { lines: 0 }, prefetchProbe: true, confirmationBit: true }],
  ['on-miss', { prefetchBuffer: { lines: 0 }, prefetchProbe: true, confirmationBit: false }],
])('%s brings its whole design to the default machine', (name, design) => {
  expect(l1iOf(`l1i.prefetcher=${name}`)).toMatchObject(design);
});

it.each([
  ['execution-history', 30],
  ['cache-history', 32 + 256 / 8],
])("memory on the %s machine takes the paper's %i cycles", (machine, cycles) => {
  const stats = run(machine, 'l1i.prefetcher=none');
  expect(stats['core0.l2.missCycles'] / stats['core0.l2.misses']).toBe(cycles);
});

describe('execution-history', () => {
  it.each(['out-of-order', 'in-order'])(
    'makes one entry for four lines, and then covers them, %s',
    (model) => {
      const stats = run('execution-history', `core.model=${model}`);
      // The first two lines have no trigger until the second pass.
      expect(stats['core0.l1i.misses']).toBe(LINES + 2);
      expect(stats['core0.l1i.prefetcher.execution-history.created.plain']).toBe(LINES / 4 + 1);
      expect(stats['core0.l1i.prefetch.useless']).toBe(0);
    },
  );

  it('learns from misses that wait for an MSHR while fetch runs on', () => {
    const runsOn = ['core.blockingFetch=false', 'core.fetchBuffer=128', 'l1i.mshrs=1', 'l1i.prefetchMshrs=8'];
    const stats = run('execution-history', ...runsOn);
    expect(stats['core0.l1i.misses']).toBeLessThan(1.1 * LINES);
    expect(stats['core0.l1i.prefetch.useless']).toBe(0);
  });

  it('is late at a short distance', () => {
    const late = (distance: number) =>
      run('execution-history', `l1i.prefetcher.distance=${distance}`)['core0.l1i.prefetch.late'];
    expect(late(4)).toBeGreaterThan(LINES / 2);
    expect(late(128)).toBe(0);
  });
});

describe('cache-history', () => {
  it('looks up the L2 once for each miss, where on-miss does so for each line', () => {
    const lookUps = (stats) => stats['core0.l2.accesses'] + stats['core0.l2.by.prefetch.accesses'];
    const [paired, separate] = [run('cache-history'), run('cache-history', 'l1i.prefetcher=on-miss')];
    expect(paired['core0.l1i.prefetch.issued']).toBeGreaterThan(0.49 * PASSES * LINES);
    expect(lookUps(paired)).toBe(paired['core0.l1i.misses']);
    expect(lookUps(separate)).toBeGreaterThanOrEqual(PASSES * LINES);
  });

  it('does not probe, and works across equal lines with groupBytes', () => {
    const stats = run('cache-history', 'lineSize=32', 'l1i.prefetcher.groupBytes=256');
    expect(stats['core0.l1i.prefetch.issued']).toBeGreaterThan(0.49 * PASSES * LINES);
    expect(resolveMachine({ machine: 'cache-history' }).l1i.prefetchProbe).toBe(false);
  });
});

it.each([
  ['cache-history', [], 'groupBytes=256'],
  ['cache-history', ['l1i.prefetcher.groupBytes=64'], 'groupBytes to 128'],
  ['cache-history', ['l1i.prefetcher.groupBytes=256', 'l2.enabled=false'], 'l2.enabled=true'],
  ['cache-history', ['l1i.lineSize=32', 'l1i.mshrs=1'], 'l1i.mshrs to 2'],
  ['on-miss', ['l1i.prefetcher.spareMshrs=true', 'l1i.mshrs=2'], 'l1i.mshrs to 3'],
])('refuses %s with %j', (name, settings, advice) => {
  expect(() => l1iOf(`l1i.prefetcher=${name}`, ...settings)).toThrow(advice);
});

it.each(['next-n', 'bhgp'])('%s runs without an L2, and so without confirmation bits', (name) => {
  const set = ['cores=1', 'l2.enabled=false', `l1i.prefetcher=${name}`];
  expect(run('default', ...set)['core0.l1i.prefetch.dropped']).toBe(0);
  expect(() => l1iOf(...set, 'l1i.confirmationBit=true')).toThrow('no effect');
});
