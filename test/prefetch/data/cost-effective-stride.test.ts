import { describe, expect, it } from 'vitest';
import { Origin, Supplier } from '../../../src/ports/message.js';
import {
  costEffectiveStride,
  streamIdOf,
} from '../../../src/prefetch/data/cost-effective-stride/cost-effective-stride.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const newHost = (parameters = {}, facts = {}) =>
  new FakeHost(costEffectiveStride, parameters, { level: 'l1d', ...facts });

/** The byte addresses prefetched at each load. */
const load = (host: FakeHost, addresses: number[], details = {}) =>
  addresses.map((address) => host.accessByte(address, details).map((line) => line * host.lineSize));

const RAMP = sequence(0x1000, 8, 0x100);
const RAMP_PREFETCHES = [
  ...[[], [], [], [0x1400], [0x1500]],
  [0x1600, 0x1700],
  [0x1800, 0x1900, 0x1a00],
  [0x1b00, 0x1c00, 0x1d00],
];

it('joins four register bits to four PC bits', () => {
  const loads = [
    { pc: 0x1034, baseRegister: 19 },
    { pc: 0x1074, baseRegister: 3 },
    { pc: 0x1074, baseRegister: 4 },
  ];
  const ids = (streamId: string) =>
    loads.map((each) =>
      streamIdOf(each, costEffectiveStride.parameters.parse({ streamId, alignmentBits: 2 })),
    );
  expect(ids('attributes')).toEqual([0x3d, 0x3d, 0x4d]);
  expect(ids('partial')).toEqual([0xd, 0xd, 0xd]);
  expect(ids('full')).toEqual([0x1034, 0x1074, 0x1074]);
});

it('ramps up to six ahead, and then asks for one at a time', () => {
  expect(load(newHost(), [...RAMP, 0x1800])).toEqual([...RAMP_PREFETCHES, [0x1e00]]);
});

it('ramps up just the same on late prefetches', () => {
  expect(load(newHost({}, { latency: 1000 }), RAMP)).toEqual(RAMP_PREFETCHES);
});

it('ramps downwards', () => {
  const mirror = (address: number) => 0x2f00 - address;
  expect(load(newHost(), RAMP.map(mirror))).toEqual(RAMP_PREFETCHES.map((each) => each.map(mirror)));
});

it('needs one miss fewer for a stride of one line', () => {
  expect(load(newHost(), [0x2000, 0x2040, 0x2080])).toEqual([[], [], [0x20c0]]);
});

it('counts a window hit once for each line', () => {
  const host = newHost();
  load(host, sequence(0x2000, 40, 8));
  expect(host.prefetcher.counters.windowHits).toBe(2);
  expect(host.issued.map((line) => line * 64)).toEqual([0x20c0, 0x2100, 0x2140, 0x2180]);
});

it("goes by its window, not by the cache's prefetch bit", () => {
  const host = newHost();
  host.accessByte(0x20c0, { origin: Origin.Store });
  expect(load(host, sequence(0x2000, 4, 64))).toEqual([[], [], [], [0x2100]]);
});

it('does not learn from stores', () => {
  expect(load(newHost(), RAMP, { origin: Origin.Store }).flat()).toEqual([]);
});

it('survives one stray miss, and stops at the second', () => {
  const host = newHost();
  load(host, RAMP);
  expect(load(host, [0x8000, 0x5000])).toEqual([[0x8100], []]);
});

it('pauses at the edge of a page and resumes one state down, unless told to cross', () => {
  const stream = sequence(0x1000, 17, 0x100);
  expect(load(newHost(), stream).slice(-2)).toEqual([[], sequence(0x2100, 4, 0x100)]);
  expect(load(newHost({ stopAtPage: false }), stream).slice(-2)).toEqual([[0x2500], [0x2600]]);
});

it('gives up a confident engine only after wearing it down through every state', () => {
  const host = newHost({ engines: 1 });
  load(host, RAMP);
  load(host, sequence(0x8000, 7, 64), { baseRegister: 5 });
  expect(host.prefetcher.counters).toMatchObject({ allocations: 1, refusedAllocations: 7 });
  expect(load(host, sequence(0x9000, 3, 64), { baseRegister: 5 })).toEqual([[], [], [0x90c0]]);
});

describe('two loads whose low PC bits agree', () => {
  const prefetches = (streamId: string, registers: number[]) => {
    const host = newHost({ streamId });
    for (const address of RAMP) {
      host.accessByte(address, { pc: 0x1000, baseRegister: registers[0] });
      host.accessByte(0x50000 + address, { pc: 0x1040, baseRegister: registers[1] });
    }
    return host.issued.length;
  };

  it.each([
    ['partial', [5, 6], 0],
    ['attributes', [5, 6], 20],
    ['attributes', [5, 21], 0],
    ['full', [5, 5], 20],
  ])('under %s with base registers %j make %i prefetches', (streamId, registers, count) => {
    expect(prefetches(streamId, registers)).toBe(count);
  });
});

it('counts a prefetch that a demand finds in the L2 after its eviction', () => {
  const usedAfter = (supplier: Supplier) => {
    const host = newHost();
    load(host, [0x2000, 0x2040, 0x2080]);
    host.advance(1);
    host.evict(0x20c0 / 64);
    const fill = { line: 0x20c0 / 64, origin: Origin.Load, supplier } as never;
    host.prefetcher.onFill(fill);
    host.prefetcher.onFill(fill);
    return host.prefetcher.counters.usedAfterEviction;
  };
  expect([Supplier.L2, Supplier.Memory].map(usedAfter)).toEqual([1, 0]);
});

it("counts Table I's 1,232 latch bits for the full PC", () => {
  const bits = (parameters: object) => newHost(parameters).storageBits;
  const perIdBit = bits({ pcBits: 5 }) - bits({});
  const withoutIds = bits({}) - 8 * perIdBit;
  expect(bits({ streamId: 'full' }) - withoutIds).toBe(1232);
});
