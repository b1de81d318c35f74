import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { expectOneDigest } from '../support/one-digest.js';
import { requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { simulateWithSpy } from '../support/spy-prefetcher.js';
import { loopTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

/** Three passes through straight code of 64 lines of 64 bytes, which is four times the L1I. */
const [LINES, PASSES] = [64, 3];
const body = Array.from({ length: LINES * 16 - 1 }, () => ({}));
const straight = folder.write(
  'straight.trace',
  loopTrace(PASSES * LINES * 16, () => body),
);
const FIRST_LINE = 0x40_0000 / 64;
const MACHINE = [
  'cores=1',
  'l1i.size=1KiB',
  'translation.ideal=true',
  'memory.kind=fixed',
  'core.blockingFetch=true',
];

const run = (...set: string[]) => simulate(straight, { set: [...MACHINE, ...set], check: true });
const spy = (create, ...set: string[]) =>
  simulateWithSpy(straight, create, { set: [...MACHINE, ...set] }).stats;
const isMiss = ({ hit, merged }) => !hit && !merged;

describe('a blocking fetch', () => {
  it('loses the latency of the L2 on every miss that hits there', () => {
    const [fast, slow] = [run('l2.latency=10'), run('l2.latency=30')];
    expect(fast.stats).toMatchObject({ 'core0.l1i.misses': PASSES * LINES, 'core0.l1i.merges': 0 });
    expect(slow.cycles - fast.cycles).toBe(20 * PASSES * LINES);
    expect(slow.stats['core0.l1i.lostCycles'] - fast.stats['core0.l1i.lostCycles']).toBe(20 * PASSES * LINES);
  });
});

describe('shorter lines in the L1s', () => {
  it('miss more often, but cost the L2 no further miss', () => {
    expect(run('l1i.lineSize=16').stats).toMatchObject({
      'core0.l1i.misses': 4 * PASSES * LINES,
      'core0.l2.misses': LINES,
    });
  });

  it.each([
    ['l1d.lineSize=16', 'lineSize=128', 'l1d.prefetcher=next-line'],
    ['l1i.lineSize=32', 'l1i.prefetcher=next-line', 'llc.holdsLines=false'],
    [
      'l1i.lineSize=16',
      'l1d.lineSize=32',
      'core.model=in-order',
      'l1d.prefetcher=stream',
      'l1d.prefetchBuffer.lines=2',
    ],
  ])('keep threads coherent in tiny caches, with %s and %s', (...settings) => {
    const set = [
      'l1i.size=512',
      'l1d.size=512',
      'l1i.ways=2',
      'l1d.ways=2',
      'l2.size=1KiB',
      'l2.ways=4',
      ...settings,
    ];
    const programs = {
      histogram: { samples: 300, bins: 32 },
      counters: { increments: 200 },
      'merge-sort': { keys: 300 },
    };
    for (const [name, param] of Object.entries(programs)) {
      const { stdout } = expectOneDigest(
        requestFor(name, { set, param }),
        new Random(1, name),
        folder.path('saved'),
      );
      expect(stdout).toContain('self-check passed');
    }
  });

  it.each([
    [['l1d.lineSize=128'], 'must be from 16 to lineSize'],
    [['l1i.lineSize=48'], 'power of two'],
    [['l1i.lineSize=32', 'l2.enabled=false'], 'needs an L2'],
  ])('are refused with %s', (settings, message) => {
    expect(() => resolveMachine({ settings })).toThrow(message);
  });
});

it('sends every private miss to memory when the LLC holds no lines', () => {
  expect(run('l2.enabled=false').stats['dram.reads']).toBe(LINES);
  expect(run('l2.enabled=false', 'llc.holdsLines=false').stats['dram.reads']).toBe(PASSES * LINES);
  expect(() => resolveMachine({ settings: ['llc.holdsLines=false', 'llc.prefetcher=stream'] })).toThrow(
    'no effect',
  );
});

describe('the bounds', () => {
  it('an infinite L1I misses once on each line', () => {
    expect(run('l1i.infinite=true').stats).toMatchObject({
      'core0.l1i.misses': LINES,
      'core0.l2.accesses': LINES,
    });
  });

  it('an ideal L1I never misses, yet asks the L2 for the same lines', () => {
    const { stats, cycles } = run('l1i.ideal=true', 'l1i.mshrs=256', 'memory.latency=1', 'llc.latency=1');
    expect(stats).toMatchObject({
      'core0.l1i.misses': 0,
      'core0.l1i.merges': 0,
      'core0.l2.accesses': PASSES * LINES,
    });
    expect(cycles).toBeLessThan((1.1 * PASSES * LINES * 16) / 6);
  });

  it('take no prefetcher', () => {
    expect(() => resolveMachine({ settings: ['l1i.ideal=true', 'l1i.prefetcher=next-line'] })).toThrow(
      'in place of',
    );
  });
});

describe('without probing', () => {
  const asksForOwnLine = (host) => ({ onFill: ({ line, prefetched }) => prefetched || host.prefetch(line) });

  it('a prefetch of a line in the cache costs a look-up of the L2, and is useless', () => {
    expect(spy(asksForOwnLine)['core0.l1i.prefetch.issued']).toBe(0);
    const stats = spy(asksForOwnLine, 'l1i.prefetchProbe=false', 'l1i.prefetchBuffer.lines=4');
    const issued = stats['core0.l1i.prefetch.issued'];
    expect(issued).toBe(PASSES * LINES);
    expect(stats['core0.l1i.prefetch.duplicates']).toBe(issued - stats['core0.l1i.prefetch.unresolved']);
    expect(stats['core0.l1i.prefetch.timely'] + stats['core0.l1i.prefetch.late']).toBe(0);
    expect(stats['core0.l2.by.prefetch.accesses']).toBeGreaterThanOrEqual(issued - 1);
  });
});

it('the confirmation bit stops a useless prefetch from coming twice', () => {
  const stray = (host) => ({
    onAccess: (access) => isMiss(access) && access.line === FIRST_LINE && host.prefetch(7),
  });
  expect(spy(stray)).toMatchObject({ 'core0.l1i.prefetch.useless': PASSES, 'core0.l1i.prefetch.dropped': 0 });
  expect(spy(stray, 'l1i.confirmationBit=true')).toMatchObject({
    'core0.l1i.prefetch.useless': 1,
    'core0.l1i.prefetch.dropped': PASSES - 1,
    'core0.l2.by.prefetch.accesses': PASSES,
  });
});

it('a duplicate in the buffer does not stop a prefetch once the cache has lost the line', () => {
  const again = (host) => ({
    onFill: ({ line, prefetched }) => line === FIRST_LINE && !prefetched && host.prefetch(line),
    onAccess: (access) => isMiss(access) && access.line === FIRST_LINE + 50 && host.prefetch(FIRST_LINE),
  });
  expect(spy(again, 'l1i.prefetchProbe=false', 'l1i.prefetchBuffer.lines=4')).toMatchObject({
    'core0.l1i.prefetch.duplicates': 1,
    'core0.l1i.prefetch.timely': PASSES - 1,
  });
});

it('the L2 does not refuse a prefetch that a demand has joined', () => {
  // The first request for the line is far too early, which clears its bit; the second is late.
  const twice = (host) => ({
    onAccess: ({ line, hit }) => !hit && line === FIRST_LINE + 5 && host.prefetch(FIRST_LINE + 40),
    onFill: ({ line }) => line === FIRST_LINE + 39 && host.prefetch(FIRST_LINE + 40),
  });
  const stats = spy(twice, 'l1i.confirmationBit=true');
  expect(stats['core0.l1i.prefetch.late']).toBe(PASSES);
  expect(stats['core0.l2.by.prefetch.accesses']).toBe(2 * PASSES);
});

it('a paired request brings two lines for one look-up of the L2', () => {
  const pairs = (host) => ({ onAccess: (access) => isMiss(access) && host.pairWithMiss(1) });
  expect(spy(pairs, 'l1i.lineSize=32')).toMatchObject({
    'core0.l1i.misses': PASSES * LINES,
    'core0.l1i.prefetch.issued': PASSES * LINES,
    'core0.l1i.prefetch.useless': 0,
    'core0.l2.accesses': PASSES * LINES,
    'core0.l2.by.prefetch.accesses': 0,
  });
});

it("a prefetcher's implied keys are defaults", () => {
  const implies = () => ({ 'l1i.prefetchBuffer.lines': 8, 'l1i.prefetchProbe': false });
  const { machine } = simulateWithSpy(straight, () => ({}), { set: ['l1i.prefetchProbe=true'] }, { implies });
  expect(machine.l1i).toMatchObject({ prefetchBuffer: { lines: 8 }, prefetchProbe: true });
});

it('one engine can serve both L1s, with a ledger in each', () => {
  const loads = folder.write(
    'loads.trace',
    loopTrace(200, (round) => [{ loads: [0x1000_0000 + 64 * round] }]),
  );
  const both = (host) => ({ onDataAccess: ({ line }) => host.l1d.prefetch(line + 1000) });
  const { stats } = simulateWithSpy(
    loads,
    both,
    { set: [...MACHINE, 'l1d.prefetchQueue=256'] },
    { servesL1d: () => true },
  );
  expect(stats['core0.l1d.prefetcher.spy.prefetch.requested']).toBe(100);
  expect(stats['core0.l1i.prefetch.requested']).toBe(0);
});
