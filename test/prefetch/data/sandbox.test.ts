import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { sandbox } from '../../../src/prefetch/data/sandbox/sandbox.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const make = (parameters = {}, facts = {}) => new FakeHost(sandbox, parameters, facts);
const offsets = (host) => host.prefetcher.candidates.live.map(({ offset }) => offset);

/** The scores, by offset, after all but the last period of a round. */
function scores(lineOf, parameters = {}) {
  const host = make({ exact: true, ...parameters });
  host.play(sequence(0, 15 * 256).map(lineOf));
  return Object.fromEntries(host.prefetcher.candidates.live.map(({ offset, score }) => [offset, score]));
}

/** What an access at page offset 10 asks for, given the scores of +1, -1, +2, -2 and so on. */
function issued(given, degree = 8, facts = {}) {
  const host = make({ maxDegree: degree }, facts);
  for (const score of given) host.prefetcher.candidates.finishEvaluation(score);
  return host.access(10);
}

function randomLines(count) {
  const random = new Random(1);
  return Array.from({ length: count }, () => random.below(2 ** 24));
}

describe('scoring', () => {
  it('gives an ascending stream 1024 less ten times the offset', () => {
    expect(scores((step) => step)).toMatchObject({ 1: 1014, 3: 994, 8: 944, '-1': 0 });
  });

  it('passes only the right offset on a stride of 3', () => {
    expect(scores((step) => 3 * step)).toMatchObject({ 3: 1014, 1: 255, 2: 254 });
    expect(scores((step) => 3 * step, { stopAtGap: true })).toMatchObject({ 3: 1014, 1: 0, 2: 0 });
  });

  it('leaves scattered two-line objects under the cutoff', () => {
    expect(scores((step) => 1000 * (step >> 1) + (step & 1))[1]).toBe(128);
  });

  it('learns from hits', () => {
    expect(scores((step) => step % 256)[3]).toBe(994);
  });

  it('is silent on random lines, with the false positives that theory gives a Bloom filter', () => {
    const host = make();
    expect(host.play(randomLines(15 * 256))).toEqual([]);
    const rate = host.prefetcher.candidates.live.reduce((sum, { score }) => sum + score, 0) / (15 * 1024);
    const expected = sequence(0, 256).reduce((sum, n) => sum + (1 - Math.exp((-4 * n) / 2048)) ** 4, 0) / 256;
    expect(rate / expected).toBeGreaterThan(0.7);
    expect(rate / expected).toBeLessThan(1.3);
  });
});

describe('candidates', () => {
  it('cycles the four worst out after each round, and brings back the longest idle', () => {
    const host = make({ exact: true });
    const round = () => (host.play(sequence(host.traffic.accesses, 16 * 256)), offsets(host));
    expect(offsets(host)).toEqual(sequence(1, 8).flatMap((offset) => [offset, -offset]));
    expect(round()).toEqual([1, -1, 2, -2, 3, -3, 4, -4, 5, 6, 7, 8, 9, -9, 10, -10]);
    const seen = new Set([round(), round(), round(), round(), round(), round()].flat());
    for (const offset of [16, -16]) expect(seen).toContain(offset);
    expect(offsets(host)).toEqual(expect.arrayContaining(sequence(1, 12)));
  });

  it('finds a stride that it does not start with', () => {
    const host = make();
    expect(host.play(sequence(0, 16 * 256, 13))).toEqual([]);
    host.play(sequence(16 * 256 * 13, 4 * 16 * 256, 13));
    expect(host.issued.length).toBeGreaterThan(1000);
  });
});

describe('issue', () => {
  const example = [800, 520, 600, 0, 300, 0, 200];

  it('goes by magnitude, deeper for higher scores, with a budget for each direction', () => {
    expect(issued(example)).toEqual([11, 12, 13, 14, 9, 8]);
    expect(issued(example, 2)).toEqual([11, 12, 9, 8]);
    expect(issued([300, 0, 1000], 1)).toEqual([11]);
  });

  it('needs a score above each cutoff', () => {
    const depths = [256, 257, 512, 513, 768, 769].map((score) => issued([score]).length);
    expect(depths).toEqual([0, 1, 1, 2, 2, 3]);
  });

  it('raises the first cutoff by half on several cores', () => {
    expect([384, 385, 513].map((score) => issued([score], 8, { cores: 4 }).length)).toEqual([0, 1, 2]);
  });

  it('spends no budget on lines that are present, and stays in the page', () => {
    const host = make({ maxDegree: 1 });
    host.prefetcher.candidates.finishEvaluation(1000);
    expect(host.play([60, 60, 60, 60, 62])).toEqual([61, 62, 63]);
  });
});

describe('the degree', () => {
  /** At 16 cycles a line, a period of accesses `gap` apart has room for 16 x `gap` lines. */
  function degreeAfter(gap, traffic = {}, parameters = {}) {
    const host = make(parameters);
    Object.assign(host.traffic, traffic);
    host.play(randomLines(256), gap);
    return host.prefetcher.budget.degree;
  }

  it('falls from 8 to 1 as reads, writes and prefetches use up the bandwidth', () => {
    expect([0, 512, 1024, 2000].map((memoryReads) => degreeAfter(64, { memoryReads }))).toEqual([8, 4, 1, 1]);
    expect(degreeAfter(64, { memoryReads: 256, memoryWrites: 256, memoryPrefetches: 256 })).toBe(2);
  });

  it('under the worst-case rule is the lines that demands leave for each access', () => {
    const rule = { degreeRule: 'worst-case' };
    expect([1, 64, 1000].map((gap) => degreeAfter(gap, {}, rule))).toEqual([1, 4, 8]);
    expect(degreeAfter(64, { memoryReads: 256, memoryWrites: 256, memoryPrefetches: 256 }, rule)).toBe(2);
  });

  it("follows the core's share of the accesses", () => {
    expect(degreeAfter(128, { allAccesses: 3 * 256, memoryReads: 256 })).toBe(4);
  });

  it('forgets the traffic of earlier periods', () => {
    const host = make();
    host.traffic.memoryReads = 10_000;
    host.traffic.memoryPrefetches = 10_000;
    host.play(randomLines(512), 64);
    expect(host.prefetcher.budget.degree).toBe(8);
  });
});

it("takes the paper's 296 bytes", () => {
  expect(make().storageBits).toBe(296 * 8);
});

it.each([
  [{ maxOffset: 4 }, 'twice maxOffset, which is 8'],
  [{ candidates: 30 }, 'twice maxOffset less candidates, which is 2'],
  [{ candidates: 2 }, 'candidates, which is 2'],
  [{ minDegree: 9 }, 'maxDegree, which is 8'],
])('refuses %o', (parameters, message) => {
  expect(() => make(parameters)).toThrow(message);
});
