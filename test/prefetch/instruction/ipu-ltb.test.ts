import { describe, expect, it, vi } from 'vitest';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { Origin } from '../../../src/ports/message.js';
import { CallStacks } from '../../../src/prefetch/instruction/ipu-ltb/call-stacks.js';
import { ipuLtb } from '../../../src/prefetch/instruction/ipu-ltb/ipu-ltb.js';
import { sequence } from '../../../src/prefetch/testing.js';
import { bench, branch, call, LINE, RETURN } from './scanning-support.js';

/** Lets the IPU run from a miss at `word`. */
function scanFrom(word: number, code, parameters = {}, facts = {}) {
  const parts = bench(ipuLtb, parameters, code, facts);
  parts.fetchAt(word);
  parts.cache.advance(1000);
  return parts;
}

describe('the distance ahead', () => {
  it("is 14 words in the paper's example", () => {
    const stacks = new CallStacks(64);
    stacks.call(stacks.fetch, 50, 1, 100);
    stacks.reset();
    stacks.call(stacks.fetch, 104, 1, 400);
    stacks.call(stacks.ipu, 107, 1, 200);
    stacks.call(stacks.ipu, 205, 1, 300);
    expect(stacks.ahead(304, 402)).toBe(14);
  });

  it.each([
    [14, true],
    [13, false],
  ])('of 14 words against a threshold of %i lets a request go: %s', (threshold, goes) => {
    const { cache, fetchAt } = bench(ipuLtb, { threshold }, { 107: call(200), 205: call(300) });
    // Fetch has been in f4 before, so that it hits there.
    fetchAt(400);
    fetchAt(104);
    cache.advance(10);
    cache.fetch(4 * 104, call(400));
    fetchAt(402);
    cache.advance(100);
    expect(cache.issued).toEqual(goes ? [25, 37, 38] : [25, 37]);
  });

  it('is a plain difference once fetch has made the same calls', () => {
    const stacks = new CallStacks(64);
    stacks.reset();
    for (const stack of [stacks.ipu, stacks.fetch]) stacks.call(stack, 107, 1, 9000);
    expect(stacks.ahead(9020, 9005)).toBe(15);
    expect(stacks.ahead(9002, 9005)).toBe(-3);
    stacks.leave(stacks.ipu);
    expect(stacks.ahead(110, 9005)).toBe(3 + 5);
  });

  it("survives an overflow of the fetch unit's stack while a frame is shared", () => {
    const stacks = new CallStacks(2);
    stacks.call(stacks.fetch, 5, 1, 100);
    stacks.reset();
    stacks.call(stacks.fetch, 104, 1, 400);
    stacks.call(stacks.fetch, 403, 1, 700);
    expect(stacks.ahead(110, 701)).toBe(6 + 3 + 1);
    stacks.call(stacks.fetch, 702, 1, 900);
    expect(stacks.areRelated).toBe(false);
  });
});

describe('the IPU', () => {
  const code = {
    2: branch(800),
    10: call(80),
    12: { branch: BranchKind.IndirectCall },
    17: RETURN,
    83: call(80),
    90: RETURN,
  };

  it('follows calls and returns, and passes over branches, indirect calls and recursion', () => {
    const { cache, counters } = scanFrom(0, code);
    expect(cache.issued).toEqual([1, 10, 11, 2]);
    // Lines 0, 1, 10, 11, 1 and 2.
    expect(counters.ipu).toMatchObject({ linesRead: 6, calls: 1, recursiveCalls: 1, stalls: 1 });
  });

  it('asks for a line only when the one before has come', () => {
    const { cache, fetchAt } = bench(ipuLtb, {}, code);
    fetchAt(0);
    const issuedAfter = (cycles: number) => (cache.advance(cycles), cache.issued.length);
    expect([9, 1, 9, 1].map(issuedAfter)).toEqual([0, 1, 1, 2]);
  });

  it('reads one line a cycle when all hit', () => {
    const { cache, fetchAt, counters } = scanFrom(0, {}, { threshold: 80 });
    const before = counters.ipu.linesRead;
    cache.evict(0);
    fetchAt(0);
    cache.advance(10 + 4);
    expect(counters.ipu.linesRead - before).toBe(5);
  });

  it('sleeps at its threshold, and goes on when fetch does', () => {
    const { cache, fetchAt } = scanFrom(0, {}, { threshold: 16 });
    expect(cache.issued).toEqual([1, 2]);
    const ticks = vi.spyOn(cache.prefetcher, 'onTick');
    cache.advance(1000);
    expect(ticks).not.toHaveBeenCalled();
    expect([fetchAt(7), fetchAt(8)]).toEqual([[], [3]]);
  });

  it("stays stalled until a miss, and then takes over the fetch unit's stack", () => {
    const { cache, fetchAt } = scanFrom(0, { 1: RETURN, 800: RETURN, 48: RETURN });
    fetchAt(0);
    cache.fetch(4 * 47, { branch: BranchKind.IndirectCall, target: 4 * 800 });
    cache.advance(100);
    expect(cache.issued).toEqual([]);
    fetchAt(800);
    cache.advance(100);
    expect(cache.issued).toEqual([6]);
  });

  it('stalls when fetch returns to a function that neither stack knows', () => {
    const { cache, fetchAt } = scanFrom(0, {}, { threshold: 16 });
    cache.fetch(0, { ...RETURN, target: 4 * 16 });
    expect(fetchAt(16)).toEqual([]);
  });

  it.each([
    [{ recursionFrames: 2 }, { calls: 2, recursiveCalls: 1, tooDeepCalls: 0 }],
    [{ recursionFrames: 1 }, { calls: 64, recursiveCalls: 0, tooDeepCalls: 1 }],
    [
      { recursionFrames: 0, stackEntries: 1 },
      { calls: 1, recursiveCalls: 0, tooDeepCalls: 1 },
    ],
  ])('meets two functions that call each other with %o', (parameters, expected) => {
    const pair = { 0: call(80), 1: RETURN, 80: call(160), 81: RETURN, 160: call(80), 161: RETURN };
    expect(scanFrom(0, pair, parameters).counters.ipu).toMatchObject({ ...expected, stalls: 1 });
  });

  it('waits for both halves of a call that spans two lines', () => {
    const { cache } = scanFrom(0, { 7: { length: 2 }, 7.5: call(80), 80: RETURN, 8.5: RETURN });
    expect(cache.issued).toEqual([1, 10]);
  });

  it('stalls on what is not code', () => {
    const { cache, fetchAt, counters } = bench(ipuLtb, {}, { 0: call(80) });
    const decode = cache.decode.bind(cache);
    cache.decode = (address) => (address < 4 * 80 ? decode(address) : null);
    fetchAt(0);
    cache.advance(1000);
    expect([cache.issued, counters.ipu.stalls]).toEqual([[10], 1]);
  });

  it('asks again for a line that a full queue refused', () => {
    const { cache, fetchAt } = scanFrom(0, {}, {}, { queueFull: true });
    cache.queueFull = false;
    expect(fetchAt(1)).toEqual([1]);
  });

  it('works above 2^32', () => {
    const base = 2 ** 35;
    const { cache } = scanFrom(base, { [base]: call(base + 80), [base + 80]: RETURN, [base + 8]: RETURN });
    expect(cache.issued).toEqual([10, 1].map((line) => (4 * base) / LINE + line));
  });

  it('sees code that has been rewritten', () => {
    const { cache, fetchAt } = scanFrom(0, { 0: call(80), 1: RETURN, 80: RETURN, 160: RETURN });
    cache.code.set(0, call(160));
    cache.codeVersion++;
    cache.evict(0);
    fetchAt(0);
    cache.advance(100);
    expect(cache.issued).toEqual([10, 20]);
  });
});

describe('the LTB', () => {
  const play = (addresses: number[], parameters = {}) => {
    const { execute } = bench(ipuLtb, parameters);
    return addresses.map((address) => execute(0x100, address)[0] ?? null);
  };

  it('keeps to its stride over one odd step', () => {
    const addresses = [1000, 1008, 1016, 1024, 2000, 2008, 2016];
    expect(play(addresses)).toEqual([1000, 1024, 1032, 1040, 2016, null, 2032]);
  });

  it('leaves an irregular load alone', () => {
    expect(play([100, 350, 420, 900])).toEqual([100, 850, null, null]);
    expect(play([100, 100, 420])).toEqual([100, 100, null]);
  });

  it('takes K and N at their limits, and strides of any size', () => {
    expect(play([0, 8, 16, 24], { minStrides: 3, distance: 256 })).toEqual([0, 8, 16, 24 + 2048]);
    expect(play([64, 56], { minStrides: 0, distance: 0 })).toEqual([64, 56]);
    expect(play(sequence(2 ** 40, 3, -(2 ** 33))).at(-1)).toBe(2 ** 40 - 2 ** 35);
  });

  it('ignores stores, and forgets the least recent load of a set', () => {
    const { execute, counters } = bench(ipuLtb, { ipu: false, sets: 1, ways: 2 });
    expect(execute(0x100, 64, Origin.Store)).toEqual([]);
    for (const pc of [0x100, 0x102, 0x100, 0x104]) execute(pc, 64);
    expect([execute(0x100, 72), execute(0x102, 72)]).toEqual([[], [72]]);
    expect(counters.ltb.allocations).toBe(4);
  });
});

it('needs far more than the kilobyte that the paper claims', () => {
  const bits = (parameters) => bench(ipuLtb, parameters).cache.storageBits;
  expect(bits({ ipu: false })).toBe(256 * (24 + 32 + 96 + 2 + 3));
  expect(bits({ ltb: false })).toBe(64 * 96 + 2 + 32 + 7);
  expect(bits({})).toBe(46_377);
});
