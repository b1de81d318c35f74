import { describe, expect, it, vi } from 'vitest';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { Next } from '../../../src/ports/look-ahead.js';
import { echen, echenPlus } from '../../../src/prefetch/instruction/echen/echen.js';
import { StrideStates } from '../../../src/prefetch/instruction/echen/stride-states.js';
import { bench, branch, RETURN } from './scanning-support.js';

/** The predictor says taken for every branch, and knows no target that the bits do not hold. */
function start(definition, parameters, code) {
  const path = {
    restart: vi.fn(),
    follow: (_pc, _kind, _length, target) => (target < 0 ? Next.Unknown : target),
  };
  const parts = bench(definition, parameters, code, { path });
  const fetch = (word: number, details = {}) => {
    parts.cache.fetch(4 * word, details);
    parts.cache.advance(1000);
  };
  return { ...parts, path, fetch, scanner: parts.cache.prefetcher.scanner };
}

describe('the look-ahead', () => {
  it('follows predicted branches, and stalls where the target is unknown', () => {
    const { cache, fetch, counters } = start(echen, {}, { 2: branch(800), 809: RETURN });
    fetch(0);
    expect(cache.issued).toEqual([0, 100, 101]);
    expect(counters.lookAhead.stalls).toBe(1);
  });

  it.each([1, 15, 60])('stays %i instructions ahead, and sleeps there', (distance) => {
    const { cache, fetch, scanner } = start(echen, { distance }, {});
    fetch(0);
    expect(scanner.pc).toBe(4 * (1 + distance));
    expect(cache.issued.at(-1)).toBe(distance >> 3);
    const ticks = vi.spyOn(cache.prefetcher, 'onTick');
    fetch(1);
    expect(scanner.pc).toBe(4 * (2 + distance));
    expect(ticks).toHaveBeenCalledTimes(1);
  });

  it('waits for its own misses', () => {
    const { cache } = start(echen, {}, {});
    cache.fetch(0);
    cache.advance(29);
    expect(cache.issued).toEqual([0, 1, 2]);
  });

  it('starts again from fetch when that goes another way', () => {
    const { cache, fetch, path, counters } = start(echen, {}, { 1: branch(800), 800: RETURN, 9: RETURN });
    fetch(0);
    fetch(1, { branch: BranchKind.Conditional, taken: false });
    expect(cache.issued).toEqual([0, 100, 1]);
    expect(counters.lookAhead.resets).toBe(1);
    expect(path.restart).toHaveBeenCalledTimes(2);
  });

  it('starts again when the core has mispredicted, even if it was right itself', () => {
    const { cache, fetch, scanner } = start(echen, {}, { 1: branch(800) });
    fetch(0);
    fetch(1, branch(800));
    cache.prefetcher.onRedirect({ pc: 4, length: 4, taken: true, target: 4 * 800 });
    expect([scanner.ahead, scanner.pc]).toEqual([0, 4 * 800]);
  });
});

describe.each([echen, echenPlus])('$name in a loop of one load', (definition) => {
  const loop = { 1: { isLoad: true }, 2: branch(1) };
  const trained = (addresses: number[]) => {
    const parts = start(definition, { distance: 6 }, loop);
    for (const address of addresses) expect(parts.execute(4, address)).toEqual([]);
    return parts;
  };

  it('prefetches a stride further for each pass, and keeps step with the core', () => {
    const { fetch, execute, askedDuring } = trained([1000, 1008, 1016]);
    expect(askedDuring(() => fetch(0))).toEqual([1024, 1032, 1040]);
    execute(4, 1024);
    expect(askedDuring(() => fetch(1, { loads: 1 }))).toEqual([1048]);
  });

  it('forgets its passes at a reset', () => {
    const { fetch, askedDuring } = trained([1000, 1008, 1016]);
    fetch(0);
    expect(askedDuring(() => fetch(1, branch(1)))).toEqual([1024, 1032, 1040]);
  });

  it('counts a load at which fetch overtakes it', () => {
    const { fetch, askedDuring } = trained([1000, 1008, 1016]);
    expect(askedDuring(() => fetch(1, { loads: 1 }))).toEqual([1024, 1032, 1040, 1048]);
  });

  it.each([[[]], [[100, 350, 420]]])('asks for nothing after the addresses %j', (addresses) => {
    const { fetch, askedDuring } = trained(addresses);
    expect(askedDuring(() => fetch(0))).toEqual([]);
  });

  it('after a change of stride, goes by its own rule', () => {
    const { fetch, askedDuring } = trained([0, 8, 16, 24, 1000, 1016]);
    expect(askedDuring(() => fetch(0))).toEqual(definition === echen ? [1032, 1048, 1064] : []);
  });
});

it.each([
  ['transient, steady, initial and steady', [8, 8, 99, 8], [8, 8, 8, 8]],
  ['no prediction until a stride repeats', [1, 2, 3, 3, 4], [1, null, null, 3, null]],
  ['initial and transient on a new stride', [0, 5, 6, 6, 7], [0, 0, 6, 6, 6]],
])('the four states go through %s', (_, strides, expected) => {
  const rule = new StrideStates(1);
  const predictions = strides.map((stride) => {
    rule.record(0, stride);
    return rule.isRegular(0) ? rule.strideOf(0) : null;
  });
  expect(predictions).toEqual(expected);
});

it('counts storage by the rule', () => {
  const registers = 2 + 32 + 6 + 60;
  expect(bench(echen).cache.storageBits).toBe(256 * (27 + 32 + 34 + 8) + registers);
  expect(bench(echenPlus).cache.storageBits).toBe(256 * (27 + 32 + 98 + 8) + registers);
});
