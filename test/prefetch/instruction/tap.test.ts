import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { PageBuffer } from '../../../src/prefetch/instruction/tap/page-buffer.js';
import type { TapParameters } from '../../../src/prefetch/instruction/tap/settings.js';
import { tap, type TapPrefetcher } from '../../../src/prefetch/instruction/tap/tap.js';
import type { AccessEvent } from '../../../src/prefetch/prefetcher.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

/** For each line, its descendants and their weights. */
type Rows = Record<number, Record<number, number>>;

/** Notes every proposal, also of a line in flight. */
class Host extends FakeHost<TapParameters> {
  readonly proposals: number[] = [];

  override prefetch(...request: Parameters<FakeHost['prefetch']>): boolean {
    this.proposals.push(request[0]);
    return super.prefetch(...request);
  }
}

/** TAP at an L1I of 64 x 8 lines, with rows chosen by a line's low bits. */
function build(rows: Rows = {}, parameters: Partial<TapParameters> = {}, facts = {}) {
  const host = new Host(tap, { hashRows: false, ...parameters }, { level: 'l1i', lines: 512, ...facts });
  const prefetcher = host.prefetcher as TapPrefetcher;
  const { table, pages, counters } = prefetcher;
  for (const [ancestor, descendants] of Object.entries(rows))
    for (const [line, weight] of Object.entries(descendants))
      for (let times = 0; times <= weight; times++)
        table.strengthen(table.rowOf(Number(ancestor)), pages.encode(Number(line)));
  const entriesOf = (line: number) =>
    sequence(table.rowOf(line) * table.width, table.width)
      .filter((slot) => table.codes[slot] >= 0)
      .map((slot) => [pages.lineOf(table.codes[slot]), table.weights[slot]]);
  /** Shows an access that fills nothing, and returns what is proposed. */
  const show = (line: number, hit: boolean) => {
    host.proposals.length = 0;
    prefetcher.onAccess({ line, hit, own: false } as AccessEvent);
    return [...host.proposals];
  };
  const setAccuracy = (accuracy: number) =>
    Object.assign(prefetcher, { issued: 100, useful: 100 * accuracy });
  const row = (line: number) => Object.fromEntries(entriesOf(line));
  return { host, prefetcher, counters, entriesOf, row, show, setAccuracy };
}

describe('learning', () => {
  it('adds a miss to the row of every line in the history but the one before it', () => {
    const { prefetcher, row, show, setAccuracy } = build();
    const misses = [100, 101, 200, 300];
    expect(misses.flatMap((line) => show(line, false))).toEqual([101, 102, 201, 301]);
    expect(misses.map(row)).toEqual([{ 200: 0, 300: 0 }, { 200: 0, 300: 0 }, { 300: 0 }, {}]);
    expect([...prefetcher.history.subarray(0, 5)]).toEqual([300, 200, 101, 100, -1]);
    prefetcher.history.fill(-1);
    for (const line of misses) show(line, false);
    expect(misses.map(row)).toEqual([{ 200: 1, 300: 1 }, { 200: 1, 300: 1 }, { 300: 1 }, {}]);
    setAccuracy(1);
    expect(show(100, true)).toEqual([101, 200, 300]);
  });

  it('keeps 14 distinct lines as ancestors, hits among them, and learns no hit', () => {
    const { row, show } = build();
    for (const line of [1, 2, ...sequence(3, 13).flatMap((each) => [each, each, 3])]) show(line, true);
    show(900, false);
    expect(sequence(1, 15).map(row)).toEqual([{}, ...Array(14).fill({ 900: 0 })]);
  });

  it('takes an access to a line in flight for a miss', () => {
    const { host, row } = build({}, {}, { latency: 100 });
    host.play([10, 50, 50]);
    expect([row(10), row(50)]).toEqual([{ 50: 1 }, {}]);
  });

  it('learns the next line if it is not to ask for it anyway', () => {
    const { row, show } = build({}, { nextLine: false });
    expect([...show(10, false), ...show(11, false)]).toEqual([]);
    expect(row(10)).toEqual({ 11: 0 });
  });

  it('replaces the lightest descendant', () => {
    const { row, show } = build({ 10: { 50: 3, 60: 1, 70: 2 } }, { descendants: 3 });
    show(10, true);
    show(80, false);
    expect(row(10)).toEqual({ 50: 3, 70: 2, 80: 0 });
  });

  it('halves a row when a weight reaches 63, and takes 1 for an unused prefetch', () => {
    const { host, row, show } = build({ 10: { 50: 62, 70: 5 } });
    show(10, true);
    show(50, false);
    expect(row(10)).toEqual({ 50: 31, 70: 2 });
    host.advance(1);
    host.evict(70);
    expect(row(10)).toEqual({ 50: 31, 70: 1 });
  });

  it('frees a weight that would fall below 0, in the rows of the history alone', () => {
    const { host, row, show } = build({ 10: { 70: 1 }, 20: { 70: 0 }, 30: { 70: 4 } });
    show(10, true);
    show(20, true);
    host.advance(1);
    host.evict(70);
    expect([10, 20, 30].map(row)).toEqual([{ 70: 0 }, {}, { 70: 4 }]);
  });

  it.each([
    ['timely', 200, 5],
    ['late', 1, 6],
  ])('does not punish a %s prefetch', (_, gap, weight) => {
    const { host, prefetcher, row, counters } = build({ 10: { 70: 5 } }, {}, { latency: 100 });
    host.play([10, 70], gap);
    host.advance(200);
    host.evict(70);
    expect(row(10)).toEqual({ 70: weight });
    expect(prefetcher.useful).toBe(1);
    expect(counters).toMatchObject({
      ancestryAccepted: 1,
      ancestryUsed: 1,
      nextLineAccepted: 2,
      nextLineUsed: 0,
    });
  });
});

describe('the walk', () => {
  const ROWS = { 10: { 50: 60, 70: 1 }, 70: { 90: 1 } };

  it.each([
    [1, [11, 50, 70, 90]],
    [0.5, [11, 50, 70]],
    [0.25, [11, 50]],
  ])('at an accuracy of %d finds %j', (accuracy, lines) => {
    const { show, setAccuracy } = build(ROWS);
    setAccuracy(accuracy);
    expect(show(10, true)).toEqual(lines);
  });

  it('starts at full accuracy', () => {
    expect(build(ROWS).show(10, true)).toEqual([11, 50, 70, 90]);
  });

  it('finds nothing while no prefetch has been of use', () => {
    const { show } = build(ROWS);
    show(500, true);
    expect(show(10, true)).toEqual([11]);
  });

  it('enters a row once, and proposes a line once', () => {
    const { show, counters } = build({ 10: { 20: 9, 30: 9 }, 20: { 30: 9 }, 30: { 11: 9, 20: 9 } });
    expect(show(10, true)).toEqual([11, 20, 30]);
    expect(counters.descendantsFound).toBe(5);
  });

  it('can pass through every row', () => {
    const rows = Object.fromEntries(sequence(0, 4096).map((line) => [line, { [line + 1]: 1 }]));
    expect(build(rows, { depthPenalty: 0 }, { queueFull: true }).show(0, true)).toEqual(sequence(1, 4096));
  });

  it('goes on through lines that the shadow cache holds, and leaves them out', () => {
    const { host, show, setAccuracy } = build(ROWS, {}, { queueFull: true });
    host.play([70, 11]);
    host.advance(1);
    setAccuracy(1);
    expect(show(10, true)).toEqual([50, 90]);
  });

  it('takes a line with the same partial tag for present', () => {
    const proposals = (shadowTagBits: number) => {
      const { host, show, counters } = build({}, { shadowTagBits, audit: true }, { queueFull: true });
      host.access(11 + 64 * 4096);
      host.advance(1);
      return [show(10, true), counters.shadowErrors, counters.shadowProbes];
    };
    expect([proposals(12), proposals(13)]).toEqual([
      [[], 1, 2],
      [[11], 0, 2],
    ]);
  });

  it('counts accepted prefetches, and halves both counters when full', () => {
    const { host, prefetcher, show } = build();
    Object.assign(prefetcher, { issued: 2047, useful: 1000 });
    host.queueFull = true;
    show(10, true);
    expect(prefetcher.issued).toBe(2047);
    host.queueFull = false;
    show(10, true);
    expect([prefetcher.issued, prefetcher.useful]).toEqual([1024, 500]);
  });

  it('proposes what a plain recursion does, on every access of a run above 32 bits', () => {
    const { host, prefetcher, entriesOf, counters } = build(
      {},
      { hashRows: true, rows: 64, accuracyBits: 6 },
      { latency: 9 },
    );
    const recursion = (start: number, accuracy: number) => {
      const [visited, found] = [new Set(), new Set([start + 1])];
      const visit = (line: number, confidence: number, depth: number) => {
        if (visited.has(prefetcher.table.rowOf(line))) return;
        visited.add(prefetcher.table.rowOf(line));
        const entries = entriesOf(line);
        const sum = entries.reduce((total, [, weight]) => total + weight, 0) || 1;
        for (const [descendant, weight] of entries) {
          const share = (confidence * weight) / (sum + depth);
          if (share <= 0.005) continue;
          found.add(descendant);
          visit(descendant, share, depth + 1);
        }
      };
      visit(start, accuracy, 0);
      return [...found].filter((line) => !host.contains(line));
    };
    const random = new Random(1);
    const lineAt = (place: number) => 2 ** 40 + (place % 120) + 5 * ((place % 120) >> 1);
    for (let step = 0, place = 0; step < 1500; step++) {
      place += random.below(2);
      host.advance(random.below(8));
      if (random.below(2) === 0) host.evict(lineAt(place + 1 + random.below(20)));
      const { issued, useful } = prefetcher;
      const used = counters.ancestryUsed + counters.nextLineUsed;
      host.proposals.length = 0;
      host.access(lineAt(place));
      const usefulNow = Math.min(63, useful + counters.ancestryUsed + counters.nextLineUsed - used);
      expect(host.proposals).toEqual(recursion(lineAt(place), issued ? Math.min(1, usefulNow / issued) : 1));
    }
    expect(counters.ancestryUsed).toBeGreaterThan(50);
  });
});

it('replaces a page that was not used recently, which redirects its codes', () => {
  const pages = new PageBuffer(3, 64, { pagesAdded: 0, pagesReplaced: 0 });
  const [first] = [5, 64, 128, 192, 64, 256].map((line) => pages.encode(line));
  expect(pages.lineOf(first)).toBe(192 + 5);
  expect([5, 64, 128, 192, 256].map((line) => pages.find(line) >= 0)).toEqual([
    false,
    true,
    false,
    true,
    true,
  ]);
});

it('audits the dead part of each stay', () => {
  const { host, counters } = build({}, { audit: true, nextLine: false, threshold: 1 });
  host.play([10, 20, 30], 0);
  host.play([10, 20], 40);
  host.advance(20);
  for (const line of [10, 20, 30]) host.evict(line);
  expect(counters).toMatchObject({ stays: 3, staysHalfDead: 2, staysDeadOnArrival: 1 });
});

it("has the paper's 123.227 KiB", () => {
  expect(build().host.storageBits).toBe(1_009_474);
  expect(build().host.storageBits / 8192).toBeCloseTo(123.227, 3);
});

it.each(['min', 'max'] as const)('asks only for real lines with every number at its %s', (limit) => {
  const numbers = listSettings(tap.parameters).flatMap(({ key, type }) =>
    type.kind === 'number' && key !== 'threshold' ? [[key, type[limit]]] : [],
  );
  const parameters = { ...Object.fromEntries(numbers), threshold: 0.0001 };
  const { host, counters } = build({}, parameters, { latency: 20 });
  for (let step = 0; step < 300; step++) {
    const line = 37 * (step % 50);
    host.play([line, line, line + 1], 8);
    for (const offset of [0, 1]) host.evict(37 * ((step + 25) % 50) + offset);
  }
  expect(limit === 'min' ? counters.pagesReplaced : counters.descendantsFound).toBeGreaterThan(100);
  expect(host.issued.filter((line) => !Number.isInteger(line) || line < 0)).toEqual([]);
  expect(Number.isSafeInteger(host.storageBits)).toBe(true);
});
