import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { Origin } from '../../../src/ports/message.js';
import { stride } from '../../../src/prefetch/data/stride.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const make = (parameters = {}, facts = {}) =>
  new FakeHost(stride, { degree: 2, trigger: 'access', ...parameters }, { level: 'l1d', ...facts });

/** The byte addresses prefetched after each access. */
const walk = (host, addresses, details = {}) =>
  addresses.map((address) => host.accessByte(address, details).map((line) => line * 64));

describe('worked examples', () => {
  it('needs three accesses, and then only extends the stream', () => {
    expect(walk(make(), sequence(0x8000, 4, 256))).toEqual([[], [], [0x8300, 0x8400], [0x8500]]);
  });

  it.each([0, 100])('asks for no line twice when fills take %i cycles', (latency) => {
    const host = make({ degree: 8 }, { latency });
    walk(host, sequence(0x8000, 20, 64));
    expect([host.requested, host.issued.length]).toEqual([25, 25]);
  });

  it('widens a short stride to a line, keeping its sign', () => {
    expect(walk(make(), [0x8890, 0x8888, 0x8880])).toEqual([[], [], [0x8840, 0x8800]]);
  });

  it('stops at the page', () => {
    expect(walk(make(), [0x8c00, 0x8d00, 0x8e00])).toEqual([[], [], [0x8f00]]);
    expect(walk(make(), [0x8300, 0x8200, 0x8100])).toEqual([[], [], [0x8000]]);
  });
});

describe('training', () => {
  it('follows a stride that is not a whole number of lines', () => {
    const host = make({ degree: 1 });
    walk(host, sequence(2 ** 40, 42, 96));
    expect(host.missed).toHaveLength(3);
  });

  it('keeps a stream going on first uses, where misses alone lose it', () => {
    const misses = (trigger) => {
      const host = make({ trigger });
      walk(host, sequence(0x8000, 32, 128));
      return host.missed.length;
    };
    expect(misses('tagged')).toBe(3);
    expect(misses('miss')).toBeGreaterThan(12);
  });

  it('holds on to a stride for as many mismatches as its confidence allows', () => {
    const host = make({ degree: 1 });
    walk(host, sequence(0x8000, 12, 128));
    const jumps = [0x10000, 0x21000, 0x33000, 0x46000];
    expect(walk(host, jumps)).toEqual([[0x10080], [0x21080], [0x33080], []]);
  });

  it('takes its confidence levels from the parameters', () => {
    const firstPrefetch = (parameters) =>
      walk(make(parameters), sequence(0x8000, 12, 128)).findIndex((lines) => lines.length > 0);
    expect([{}, { threshold: 6 }, { initialConfidence: 0 }].map(firstPrefetch)).toEqual([2, 4, 5]);
    expect(() => make({ maxConfidence: 3 })).toThrow(/must not exceed maxConfidence/);
  });

  it('never prefetches for a stride of 0, or one too long for its field', () => {
    expect(walk(make(), sequence(0x8000, 10, 0)).flat()).toEqual([]);
    expect(walk(make(), sequence(0x8000, 10, 0x10040)).flat()).toEqual([]);
  });

  it('stays quiet on random accesses', () => {
    const random = new Random(1);
    const addresses = Array.from({ length: 5000 }, () => 8 * random.below(4096));
    expect(walk(make(), addresses).flat().length).toBeLessThan(10);
  });

  it('trains on loads and stores only', () => {
    const trains = (origin) => walk(make(), sequence(0x8000, 3, 256), { origin })[2].length > 0;
    const origins = [
      Origin.Fetch,
      Origin.Load,
      Origin.Store,
      Origin.Atomic,
      Origin.PageWalk,
      Origin.Prefetch,
    ];
    expect(origins.filter(trains)).toEqual([Origin.Load, Origin.Store]);
  });
});

describe('the table', () => {
  /** How many of several interleaved streams, each in a page of its own, get prefetches. */
  function streamsServed(host, streams) {
    for (let step = 0; step < 3; step++) {
      streams.forEach((details, page) => host.accessByte(page * 4096 + step * 256, details));
    }
    return new Set(host.issued.map((line) => line >> 6)).size;
  }
  const pcs = (count, step) => sequence(2 ** 40, count, step).map((pc) => ({ pc }));

  it('holds 64 neighbouring compressed instructions, but only 4 in one set', () => {
    expect(streamsServed(make(), pcs(64, 2))).toBe(64);
    expect(streamsServed(make(), pcs(4, 32))).toBe(4);
    expect(streamsServed(make(), pcs(5, 32))).toBe(0);
    expect(streamsServed(make({ ways: 5 }), pcs(5, 32))).toBe(5);
    expect(streamsServed(make({ sets: 32 }), pcs(5, 32))).toBe(5);
  });

  it('keeps apart cores that run the same code', () => {
    expect(streamsServed(make({}, { level: 'llc' }), [{ core: 0 }, { core: 1 }, { core: 63 }])).toBe(3);
  });

  it('takes about 0.7 KB', () => {
    const entryBits = 16 + 48 + 16 + 3 + 1 + 2;
    expect(make().storageBits).toBe(64 * entryBits);
    expect(make({ sets: 32, trigger: 'tagged' }, { lines: 512 }).storageBits).toBe(128 * entryBits + 512);
  });
});
