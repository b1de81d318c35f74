import { afterAll, expect, it } from 'vitest';
import { scratchFolder, simulate } from '../support/simulate.js';
import { loopTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const LINES = 1024;

/** Dependent loads `step` lines apart, each followed by `work` dependent instructions. */
function stream(step: number, work: number, set: string[], warmup = 0) {
  const body = (round) => [
    { destinations: [3], sources: [3], loads: [0x100_0000 + 64 * step * round] },
    ...Array.from({ length: work }, () => ({ destinations: [3], sources: [3] })),
  ];
  const trace = folder.write('stream.trace', loopTrace(LINES * (work + 2), body));
  const machine = ['translation.ideal=true', 'memory.kind=fixed', 'memory.latency=20', 'l1d.size=4KiB'];
  const { stats } = simulate(trace, { set: [...machine, ...set], warmup: warmup * (work + 2), check: true });
  return (name: string) => stats[name.startsWith('llc') ? name : `core0.${name}`];
}

const nextLine = [
  'l1d.prefetcher=next-line',
  'l1d.prefetcher.trigger=access',
  'l1d.prefetcher.stopAtPage=true',
];
const PAGES = LINES / 64;

it('counts a prefetch that arrives before its demand as timely, and the demand as a hit', () => {
  const stat = stream(1, 80, nextLine);
  expect([stat('l1d.prefetch.issued'), stat('l1d.prefetch.timely')]).toEqual([LINES - PAGES, LINES - PAGES]);
  expect([stat('l1d.accesses'), stat('l1d.misses'), stat('l1d.merges')]).toEqual([LINES, PAGES, 0]);
});

it('counts a demand that joins a prefetch as late and as a merge, not as a miss', () => {
  const stat = stream(1, 0, nextLine);
  expect(stat('l1d.prefetch.late')).toBeGreaterThan(LINES / 3);
  expect(stat('l1d.merges')).toBe(stat('l1d.prefetch.late'));
  expect(stat('l1d.misses')).toBe(PAGES);
});

it('counts unused lines as useless once evicted, and as unresolved until then', () => {
  const stat = stream(2, 0, nextLine);
  // Half of the cache, and the last one, which left after its demand and is still in flight at the end.
  expect(stat('l1d.prefetch.unresolved')).toBe(4096 / 64 / 2 + 1);
  expect(stat('l1d.prefetch.useless') + stat('l1d.prefetch.unresolved')).toBe(LINES);
  expect(stat('l1d.prefetch.timely') + stat('l1d.prefetch.late')).toBe(0);
});

it('leaves the prefetches of the warm-up out', () => {
  const stat = stream(2, 0, nextLine, LINES / 2);
  expect(stat('l1d.prefetch.useless') + stat('l1d.prefetch.unresolved')).toBe(stat('l1d.prefetch.issued'));
  expect(stat('l1d.prefetch.issued')).toBeLessThanOrEqual(LINES / 2);
});

it("does not take an L1's prefetch for a demand at the L2", () => {
  const stat = stream(1, 80, nextLine);
  expect(stat('l2.accesses')).toBe(stat('l1d.misses') + stat('l1i.misses'));
  expect(stat('l2.by.prefetch.accesses')).toBe(stat('l1d.prefetch.issued'));
});

it.each(['next-line', 'stride', 'best-offset'])('lets %s remove most L2 misses of a stream', (name) => {
  const set = name === 'stride' ? ['l1d.prefetcher=stride'] : [`l2.prefetcher=${name}`];
  expect(stream(1, 20, [])('l2.misses')).toBeGreaterThanOrEqual(LINES);
  expect(stream(1, 20, set)('l2.misses')).toBeLessThan(LINES / 10);
});
