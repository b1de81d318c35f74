import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { bufferReferred } from '../../../src/prefetch/data/buffer-referred/buffer-referred.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const FIGURE_1 = [0, 1, 3, 4, 6, 7, 9, 10];
const byAccess = (host, lines: number[]) => lines.map((line) => host.play([line]));
const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

/** The algorithm with stored tables and no short cuts. Returns every line asked for. */
function plainModel(parameters, linesPerPage: number, lines: number[]) {
  const { lengths, entries, pages, referredPages, addresses, degree, steps, useIncomplete, onTheFly } =
    parameters;
  const held = Math.max(6, Math.max(entries, 2) + Math.max(...lengths));
  const empty = (length) => ({ length, pairs: [], checks: 0, misses: 0, hit: false });
  const room = ({ length }) => Math.min(entries, held - 1 - length);
  const rank = (table) => {
    if (table.pairs.length < room(table)) return onTheFly ? 4 : Infinity;
    if (table.checks < entries) return useIncomplete ? 3 : Infinity;
    return table.hit ? table.misses : Infinity;
  };
  const asked: number[] = [];
  let recent = [];
  for (const line of lines) {
    const number = Math.floor(line / linesPerPage);
    const page = recent.find((other) => other.number === number) ?? {
      number,
      last: line,
      deltas: [],
      tables: lengths.map(empty),
    };
    recent = [page, ...recent.filter((other) => other !== page)].slice(0, pages);
    const delta = line - page.last;
    if (delta === 0) continue;
    for (const table of page.tables.filter(({ length }) => page.deltas.length >= length)) {
      const key = total(page.deltas.slice(-table.length));
      if (table.pairs.length === room(table)) {
        table.checks++;
        if (table.pairs.some(([sum, next]) => sum === key && next === delta)) table.hit = true;
        else if (++table.misses === 3) Object.assign(table, empty(table.length));
      }
      table.pairs = [[key, delta], ...table.pairs].slice(0, room(table));
    }
    page.deltas.push(delta);
    page.last = line;

    const limit = asked.length + degree;
    const tables = recent
      .slice(0, 1 + referredPages)
      .flatMap((other) =>
        other.tables
          .filter((table) => rank(table) < Infinity)
          .sort((a, b) => rank(a) - rank(b) || b.length - a.length),
      );
    for (const { length, pairs } of tables.filter((table) => page.deltas.length >= table.length)) {
      const deltas = page.deltas.slice(-length);
      for (let step = 0, at = line; step < steps && asked.length < limit; step++) {
        const next = pairs.find(([sum]) => sum === total(deltas.slice(-length)))?.[1];
        if (next === undefined || Math.floor((at += next) / linesPerPage) !== number) break;
        deltas.push(next);
        if (asked.slice(Math.max(0, asked.length - addresses)).includes(at)) continue;
        asked.push(at);
        break;
      }
    }
  }
  return asked;
}

describe('buffer-referred', () => {
  it.each([
    [1, 15],
    [2, 14],
    [3, 15],
  ])("predicts from the offsets of the paper's Figure 4 with sums of %i deltas", (length, expected) => {
    const host = new FakeHost(bufferReferred, { lengths: [length], addresses: 0 });
    expect(byAccess(host, [0, 2, 5, 7, 10, 12]).at(-1)).toEqual([expected]);
  });

  it("keeps the pattern of the paper's Figure 1 through its own prefetch hits", () => {
    const host = new FakeHost(bufferReferred, { lengths: [1] });
    expect(byAccess(host, FIGURE_1)).toEqual([[], [], [], [6], [7], [9], [10], [12]]);
  });

  it('loses that pattern when it sees only misses, as the figure shows', () => {
    const host = new FakeHost(bufferReferred, { lengths: [1], trigger: 'miss' });
    host.play(FIGURE_1);
    expect(host.missed).toEqual(expect.arrayContaining([7, 9]));
    expect(host.missed).not.toContain(6);
  });

  it('waits for a full table without onTheFly, and for a trained one as the original', () => {
    const run = (flags) => byAccess(new FakeHost(bufferReferred, { lengths: [1], ...flags }), FIGURE_1);
    expect(run({ onTheFly: false }).slice(0, 5)).toEqual([[], [], [], [], [7]]);
    expect(run({ onTheFly: false, useIncomplete: false })).toEqual([...Array(7).fill([]), [12]]);
  });

  it.each([
    [32, [64 + 31]],
    [0, []],
  ])('with %i referred pages borrows the spike of another page', (referredPages, expected) => {
    const host = new FakeHost(bufferReferred, { lengths: [2], referredPages });
    expect(host.play([0, 2, 4, 11, 64 + 20, 64 + 22, 64 + 24])).toEqual(expected);
  });

  it('runs ahead through the address buffer, and stays in the page', () => {
    const host = new FakeHost(bufferReferred);
    host.play(sequence(0, 20));
    expect(host.issued.at(-1)).toBe(19 + 4);
    host.play(sequence(20, 44));
    expect(host.requested).toBe(61);
    expect(host.issued).toEqual(sequence(3, 61));
  });

  it('empties a table at its third miss', () => {
    const host = new FakeHost(bufferReferred, { lengths: [1], trigger: 'access' });
    host.play([0, 1, 2, 3, 4, 10, 20]);
    expect(host.prefetcher.counters.flushes).toBe(0);
    // Without the flush, the pair (1, 6) would still be there to predict 27.
    expect(host.play([21])).toEqual([]);
    expect(host.prefetcher.counters.flushes).toBe(1);
  });

  it('fills the LLC alone while no MSHR is free', () => {
    const host = new FakeHost(bufferReferred, {}, { mshrs: 16, mshrsInUse: 16 });
    expect(host.play([0, 1, 2])).toEqual([]);
    expect(host.sentToLlc).toEqual([3]);
  });

  it.each([
    [{}, 64],
    [{ useIncomplete: false, onTheFly: false }, 64],
    [{ entries: 9, lengths: [1, 4], addresses: 3 }, 256],
    [{ entries: 1, pages: 5, referredPages: 8, steps: 9, degree: 9 }, 16],
    [{ addresses: 0, referredPages: 2 }, 64],
  ])('asks for what a plain model with stored tables does, with %j', (given, linesPerPage) => {
    const random = new Random(1);
    const patterns = [[1], [1, 2], [-1], [2, 2, 7], [3, -1]];
    const offsets = Array(40).fill(0);
    const counts = Array(40).fill(0);
    let page = 0;
    const lines = Array.from({ length: 1500 }, () => {
      if (random.below(4) === 0) page = random.below(40);
      const pattern = patterns[page % patterns.length];
      const delta = random.below(12) === 0 ? random.below(9) : pattern[counts[page]++ % pattern.length];
      offsets[page] = (offsets[page] + delta) & (linesPerPage - 1);
      return page * linesPerPage + offsets[page];
    });
    const parameters = bufferReferred.parameters.parse({ ...given, trigger: 'access' });
    const host = new FakeHost(bufferReferred, parameters, { linesPerPage, lineSize: 4096 / linesPerPage });
    const asked: number[] = [];
    host.prefetch = (line) => asked.push(line) > 0;
    host.play(lines);
    expect(asked.length).toBeGreaterThan(300);
    expect(asked).toEqual(plainModel(parameters, linesPerPage, lines));
  });

  it("takes the 44,096 bits of the paper's Table 5, besides the prefetch bits", () => {
    const host = new FakeHost(bufferReferred);
    expect(host.storageBits - host.lines).toBe(44_096);
  });
});
