import { describe, expect, it } from 'vitest';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { storageOf } from '../../../src/machine/storage.js';
import { Origin } from '../../../src/ports/message.js';
import { hybridAdaptive } from '../../../src/prefetch/data/hybrid-adaptive/hybrid-adaptive.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const SEGMENT = 100_000;

const newHost = (parameters = {}, facts = {}) =>
  new FakeHost(hybridAdaptive, parameters, { level: 'l1d', ...facts });

/** The byte addresses prefetched at the last of three accesses. */
function afterStride(host: FakeHost, stride = 0x80, start = 0x10000, details = {}) {
  const issued = sequence(start, 3, stride).map((address) => host.accessByte(address, details));
  return issued[2].map((line) => line * 64);
}

describe('the engine', () => {
  it.each([
    [1, [0x10300]],
    [2, [0x10500]],
    [3, [0x10900, 0x10980]],
    [4, sequence(0x11100, 4, 0x80)],
    [5, sequence(0x12100, 4, 0x80)],
  ])("follows a repeated stride by Table 2's level %i", (aggressiveness, expected) => {
    expect(afterStride(newHost({ aggressiveness }))).toEqual(expected);
  });

  it('follows stores, and strides downwards', () => {
    expect(afterStride(newHost({ aggressiveness: 1 }), -0x80, 0x10800, { origin: Origin.Store })).toEqual([
      0x10500,
    ]);
  });

  it('prefetches sequentially only if the line before is cached', () => {
    const after = (first: number, parameters = {}) => {
      const host = newHost({ aggressiveness: 1, ...parameters });
      host.access(first, { pc: 0x2000 });
      return host.access(101);
    };
    expect([after(100), after(99), after(100, { sequential: false })]).toEqual([[105], [], []]);
  });

  it('trains on every access, but acts only on misses and first uses', () => {
    const host = newHost({ aggressiveness: 1 });
    const triggers = sequence(0x10000, 48, 8).filter((address) => host.accessByte(address).length > 0);
    expect(triggers).toEqual(sequence(0x10040, 5, 64));
    expect(host.prefetcher.counters).toMatchObject({ strideTriggers: 5, sequentialTriggers: 0 });
  });

  it('sees strides through 11 address bits', () => {
    const after = (stride: number, parameters = {}) =>
      afterStride(newHost({ aggressiveness: 1, ...parameters }), stride, 0x10000);
    expect(after(512)).toEqual([]);
    expect(after(-512)).toEqual([0x10000 - 6 * 512]);
    expect(after(2048 + 128)).toEqual([0x10000 + 2 * (2048 + 128) + 4 * 128]);
    expect(after(512, { strideBits: 16 })).toEqual([0x10000 + 6 * 512]);
  });

  it('forgets the least recently used of 256 instructions', () => {
    const survives = (others: number) => {
      const host = newHost();
      host.play([1000, 1002]);
      for (const pc of sequence(0x8000, others, 4)) host.access(5000, { pc });
      return host.access(1004).length > 0;
    };
    expect([255, 256].map(survives)).toEqual([true, false]);
  });

  it('takes the first absent lines of the page where it cannot cross', () => {
    const untranslated = newHost({ aggressiveness: 5 }, { translate: () => -1 });
    for (const host of [newHost({ aggressiveness: 5 }, { level: 'l2' }), untranslated]) {
      expect(afterStride(host)).toEqual(sequence(0x10180, 4, 0x80));
      expect(host.accessByte(0x10180).map((line) => line * 64)).toEqual(sequence(0x10380, 4, 0x80));
    }
  });

  it('does not ask for a line twice', () => {
    const host = newHost({}, { latency: 1000 });
    host.play(sequence(1000, 10, 2));
    expect(host.requested).toBe(host.issued.length);
  });

  it('stops with one MSHR left', () => {
    expect([14, 15].map((mshrsInUse) => afterStride(newHost({}, { mshrsInUse })).length)).toEqual([2, 0]);
  });
});

describe('the feedback', () => {
  /** The level after some segments, each given as (issued, useful, late, contention). */
  function levelAfter(segments: number[][], parameters = {}) {
    const host = newHost(parameters);
    for (const [issued, used, late, contention] of segments) {
      host.access(0, { pc: 0x40 });
      host.outcomes.issued += issued;
      host.outcomes.used += used;
      host.outcomes.late += late;
      host.mshrsInUse = 13;
      host.advance(contention * SEGMENT);
      host.mshrsInUse = 12;
      host.advance(SEGMENT - contention * SEGMENT);
    }
    const distance = (afterStride(host)[0] - 0x10100) / 0x80;
    return [4, 8, 16, 32, 64].indexOf(distance) + 1;
  }
  const [ACCURATE_LATE, INACCURATE_LATE] = [
    [1000, 600, 60, 0.02],
    [1000, 300, 30, 0.02],
  ];

  it.each([
    [ACCURATE_LATE, 4],
    [[1000, 600, 60, 0.1], 3],
    [INACCURATE_LATE, 2],
    [[1000, 300, 30, 0.5], 2],
    [[1000, 300, 3, 0.5], 3],
    [[1000, 600, 6, 0], 3],
    [[0, 0, 0, 0], 3],
  ])('goes by Table 1 from level 3 and %j to level %i', (segment, level) => {
    expect(levelAfter([segment])).toBe(level);
  });

  it('judges each segment alone, and stays within the five levels', () => {
    expect(levelAfter([...Array(4).fill(ACCURATE_LATE), INACCURATE_LATE])).toBe(4);
    expect(levelAfter(Array(4).fill(INACCURATE_LATE))).toBe(1);
  });

  it('keeps a fixed level', () => {
    expect(levelAfter([ACCURATE_LATE], { policy: 'fixed' })).toBe(3);
  });

  it('as FDP, ignores contention, has its own thresholds and remembers earlier segments', () => {
    const fdp = { policy: 'fdp' };
    expect(levelAfter([[1000, 420, 10, 0.5]], fdp)).toBe(4);
    expect(levelAfter([INACCURATE_LATE], fdp)).toBe(2);
    expect(levelAfter([[1000, 900, 90, 0], INACCURATE_LATE], fdp)).toBe(5);
  });

  it('lets its timer sleep while the cache is idle', () => {
    const host = newHost();
    host.access(0);
    host.advance(50 * SEGMENT);
    expect(host.prefetcher.counters.segments).toBe(2);
  });
});

it("takes the paper's 32,416 bits on the paper's machine, besides a bit in each line", () => {
  const machine = resolveMachine({ machine: 'hybrid-adaptive' });
  const lines = (machine.l1d.size + machine.l2.size) / 64;
  expect(storageOf(machine).totalBits - lines).toBe(32_416);
});
