import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { Verdict } from '../../../src/prefetch/data/spp/admission.js';
import { nextSignature, PatternTable } from '../../../src/prefetch/data/spp/pattern-table.js';
import { ppf } from '../../../src/prefetch/data/spp/ppf.js';
import { SignaturePath } from '../../../src/prefetch/data/spp/signature-path.js';
import { spp } from '../../../src/prefetch/data/spp/spp.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const inPage = (page: number, offsets: number[]) => offsets.map((offset) => 64 * page + offset);

function signaturesOf(deltas: number[]) {
  let signature = 0;
  return deltas.map((delta) => (signature = nextSignature(signature, delta, 64)));
}

describe('the signature and pattern tables', () => {
  it('shift by three and xor in a sign-and-magnitude delta', () => {
    expect(signaturesOf([1, 1, 1, 1, 1])).toEqual([0x001, 0x009, 0x049, 0x249, 0x249]);
    expect(signaturesOf([-2, 3])).toEqual([0x042, 0x213]);
    expect(signaturesOf([1, 2, 2])).toEqual([0x001, 0x00a, 0x052]);
  });

  it('replace the least frequent delta, and halve a row on its sixteenth count', () => {
    const table = new PatternTable(1, 2);
    for (const delta of [...Array(13).fill(1), 2, 3]) table.train(7, delta);
    expect([...table.deltas, ...table.deltaCounts, ...table.rowCounts]).toEqual([1, 3, 13, 1, 15]);
    table.train(7, 3);
    expect([...table.deltaCounts, ...table.rowCounts]).toEqual([6, 1, 8]);
  });
});

describe('spp', () => {
  it('walks a stream until confidence falls below 25%, and fills the L2 only from 90%', () => {
    const host = new FakeHost(spp, { fixedAccuracy: 80 });
    host.play(sequence(0, 5));
    expect(host.requested).toBe(0);
    expect(host.play([5])).toEqual([6]);
    expect(host.sentToLlc).toEqual(sequence(7, 6));
  });

  it('carries a pattern with a negative delta to another page', () => {
    const host = new FakeHost(spp);
    host.play([10, 8, 11]);
    expect(host.play(inPage(1, [30, 28]))).toEqual(inPage(1, [31]));
  });

  it('prefetches every confident delta of a step, and follows the best', () => {
    const host = new FakeHost(spp, { fillThreshold: 25 });
    host.play([...inPage(1, [0, 2, 5, 9]), ...inPage(2, [0, 2, 7, 20])]);
    host.play(inPage(3, [0, 2, 5, 9]));
    expect(host.play(inPage(4, [0, 2]))).toEqual(inPage(4, [5, 7, 9]));
  });

  it.each([
    [8, inPage(9, [1])],
    [0, []],
  ])('stops at the page edge, and with %i crossings seeds the next page', (crossings, expected) => {
    const host = new FakeHost(spp, { fixedAccuracy: 80, crossings });
    host.play(sequence(58, 6));
    expect(host.requested).toBe(0);
    expect(host.play(inPage(9, [0]))).toEqual(expected);
  });

  it('keeps learning from the lines that it prefetched', () => {
    const host = new FakeHost(spp);
    host.play(sequence(0, 640));
    expect(host.missed).toEqual([...sequence(0, 6), ...sequence(64, 9, 64)]);
  });

  it('looks less far ahead once its prefetches go unused', () => {
    const host = new FakeHost(spp);
    expect(host.play(sequence(0, 6))).toEqual(sequence(6, 58));
    // None of those was used, so alpha is 0 and only the first step is left.
    expect(host.play(inPage(1, [20, 21]))).toEqual(inPage(1, [22]));
    expect(host.sentToLlc).toEqual([]);
  });

  it('asks for a line once, until it is evicted', () => {
    const host = new FakeHost(spp, { fixedAccuracy: 100 });
    host.play(sequence(0, 7));
    expect(host.requested).toBe(58);
    host.evict(30);
    expect(host.play([7])).toEqual([30]);
    expect(host.requested).toBe(59);
  });

  it('stops at a full queue, and asks for the same line later', () => {
    const host = new FakeHost(spp, { depth: 2 }, { queueFull: true });
    host.play(sequence(0, 6));
    expect(host.requested).toBe(1);
    host.queueFull = false;
    expect(host.play([6])).toEqual([7, 8]);
  });

  it('asks for little on random lines', () => {
    const host = new FakeHost(spp);
    const random = new Random(1);
    host.play(Array.from({ length: 5000 }, () => random.below(1 << 22)));
    expect(host.issued.length).toBeLessThan(50);
  });

  it('lets another admission step walk on through what it skips, to its own threshold', () => {
    const confidences: number[] = [];
    const admission = {
      stopThreshold: 10,
      crossingThreshold: 25,
      judge: ({ line, confidence }) => (confidences.push(confidence), line % 2 ? Verdict.Skip : Verdict.Here),
    };
    const create = (parameters, cache) => new SignaturePath(parameters, cache, admission);
    const host = new FakeHost({ ...spp, create }, { fixedAccuracy: 80 });
    expect(host.play(sequence(0, 6))).toEqual([6, 8, 10, 12, 14]);
    expect(confidences).toEqual([100, 80, 64, 51, 40, 32, 25, 20, 16, 12]);
  });

  it("takes AlBarakat's 5.37 KB, besides the prefetch bits", () => {
    const host = new FakeHost(spp);
    expect(host.storageBits - host.lines).toBe(11_008 + 24_576 + 8192 + 264 + 20);
  });
});

describe('ppf', () => {
  const [GOOD, BAD] = [0x1100, 0x1600];
  const parameters = { depth: 1, crossings: 0, sharingTriggers: 0 };

  /** Starts a stream in a new page. Returns whether its third line was prefetched into the L2. */
  function visit(host, page: number, pc: number, continues: boolean) {
    const first = 64 * page + (page % 50);
    host.access(first, { pc });
    const prefetched = host.access(first + 1, { pc }).includes(first + 2);
    if (continues) host.access(first + 2, { pc });
    host.evict(first + 2);
    return prefetched;
  }

  it('learns which instruction has useful prefetches, which SPP cannot', () => {
    const outcomes = [new FakeHost(ppf, parameters), new FakeHost(spp, { depth: 1 })].map((host) => {
      const rounds = sequence(1, 100, 2).map((page) => [
        visit(host, page, GOOD, true),
        visit(host, page + 1, BAD, false),
      ]);
      return rounds.at(-1);
    });
    expect(outcomes).toEqual([
      [true, false],
      [true, true],
    ]);
  });

  it('takes back a rejection when the rejected lines turn out to be wanted', () => {
    const host = new FakeHost(ppf, { ...parameters, threshold: -5 });
    visit(host, 1, BAD, true);
    expect(
      sequence(2, 10)
        .map((page) => visit(host, page, BAD, false))
        .at(-1),
    ).toBe(false);
    expect(
      sequence(20, 10)
        .map((page) => visit(host, page, BAD, true))
        .at(-1),
    ).toBe(true);
  });

  it("goes below SPP's thresholds", () => {
    const host = new FakeHost(ppf, { fixedAccuracy: 50 });
    // The confidences are 100, 50, 25, 12, 6, 3 and 1.
    expect(host.play(sequence(0, 6))).toEqual(sequence(6, 7));
  });

  it('shares the queue among the latest pages', () => {
    const host = new FakeHost(ppf, {}, { queueSize: 16 });
    host.play(sequence(0, 5));
    expect(host.play([640, 5])).toEqual(sequence(6, 8));
  });

  it('takes the 39.34 KB that So and Lu list, besides the prefetch bits', () => {
    const host = new FakeHost(ppf);
    expect((host.storageBits - host.lines) / 8192).toBeCloseTo(39.34, 2);
  });
});
