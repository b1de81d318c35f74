import { describe, expect, it } from 'vitest';
import { sms } from '../../../src/prefetch/data/sms/sms.js';
import { EvictionCause } from '../../../src/prefetch/prefetcher.js';
import { FakeHost } from '../../support/prefetch-host.js';

const make = (parameters = {}, facts = {}) => new FakeHost(sms, parameters, { level: 'l1d', ...facts });

/** Loads lines of the record at `base`, each from its own instruction. */
function touch(host, base, offsets = [1, 3, 7], pc = 0x400) {
  offsets.forEach((offset, index) => host.accessByte(base + 64 * offset, { pc: pc + 4 * index }));
}

/** The addresses that the first load of the record at `base` brings in. */
function replay(host, base, offset = 1, pc = 0x400) {
  host.advance(100);
  const before = host.issued.length;
  touch(host, base, [offset], pc);
  host.advance(100);
  return host.issued.slice(before).map((line) => line * 64);
}

function trained(parameters = {}, cause = EvictionCause.Replacement) {
  const host = make(parameters);
  touch(host, 0x10000);
  host.evict(0x100c0 / 64, cause);
  return host;
}

describe('learning', () => {
  it.each([EvictionCause.Replacement, EvictionCause.Invalidation])(
    'stores a pattern when a line leaves for cause %d, and replays it in another region',
    (cause) => expect(replay(trained({}, cause), 0x20000)).toEqual([0x200c0, 0x201c0]),
  );

  it('keys a pattern by both PC and offset', () => {
    expect(replay(trained(), 0x30040)).toEqual([]);
    expect(replay(trained(), 0x30000, 1, 0x402)).toEqual([]);
  });

  it('stores nothing before the generation ends, which a line that it has not touched cannot cause', () => {
    const host = make();
    touch(host, 0x10000);
    host.evict(0x10080 / 64);
    expect(replay(host, 0x20000)).toEqual([]);
  });

  it('learns nothing from a region touched at one line', () => {
    const host = trained();
    touch(host, 0x20000, [1, 1]);
    host.evict(0x20040 / 64, EvictionCause.Invalidation);
    expect(replay(host, 0x20000 + 0x800)).toEqual([0x208c0, 0x209c0]);
    expect(host.prefetcher.counters.patternsStored).toBe(1);
  });

  it('replaces a pattern with the lines accessed, hits included and unused prefetches left out', () => {
    const host = trained();
    replay(host, 0x20000);
    touch(host, 0x20000, [3, 9]);
    host.evict(0x20040 / 64);
    expect(replay(host, 0x30000)).toEqual([0x300c0, 0x30240]);
  });

  it('stores the victim of a full accumulation table, and drops that of a full filter', () => {
    const host = make({ accumulationEntries: 1, filterEntries: 1 });
    touch(host, 0x10000);
    touch(host, 0x11000, [0, 2], 0x800);
    expect(replay(host, 0x20000)).toEqual([0x200c0, 0x201c0]);
    touch(host, 0x12000, [5], 0xc00);
    touch(host, 0x20000, [3], 0x1000);
    expect(host.prefetcher.counters.generations).toBe(5);
  });

  it('starts a generation on a hit, unless told to wait for a miss', () => {
    const again = (triggerOnMissOnly) => replay(trained({ triggerOnMissOnly }), 0x10000);
    expect([again(false), again(true)]).toEqual([[0x100c0], []]);
  });

  it('forgets patterns when the history table is full', () => {
    const after = (ways) => {
      const host = trained({ sets: 1, ways });
      touch(host, 0x11000, [0, 2], 0x800);
      host.evict(0x11000 / 64);
      return replay(host, 0x20000);
    };
    expect([after(2).length, after(1).length]).toEqual([2, 0]);
  });

  it('handles regions of more than 32 lines', () => {
    const host = make({ regionSize: 4096 });
    touch(host, 0x10000, [40, 31, 63]);
    host.evict(0x10000 / 64 + 63);
    expect(replay(host, 0x20000, 40)).toEqual([0x20000 + 31 * 64, 0x20000 + 63 * 64]);
  });
});

describe('issue', () => {
  /** Triggers in three regions while the queue is full, and then lists the lines of each cycle. */
  function linesByCycle(registers) {
    const host = trained({ registers });
    host.queued = host.queueSize;
    for (const base of [0x20000, 0x30000, 0x40000]) touch(host, base, [1]);
    host.advance(5);
    expect(host.requested).toBe(0);
    host.queued = 0;
    return Array.from({ length: 7 }, () => (host.advance(1), host.issued.splice(0).map((line) => line * 64)));
  }

  it('waits for the queue, then takes the registers in turn, one line a cycle', () => {
    expect(linesByCycle(3)).toEqual([[0x200c0], [0x300c0], [0x400c0], [0x201c0], [0x301c0], [0x401c0], []]);
  });

  it('gives up the oldest prediction when the registers run out', () => {
    expect(linesByCycle(2).flat()).toEqual([0x400c0, 0x300c0, 0x401c0, 0x301c0]);
  });

  it('can fill the LLC alone', () => {
    const host = trained({ llcOnly: true });
    expect(replay(host, 0x20000)).toEqual([]);
    expect(host.sentToLlc).toEqual([0x200c0 / 64, 0x201c0 / 64]);
  });
});

it('counts whole patterns and tags in its storage', () => {
  const [filter, accumulation] = [32 * (37 + 32 + 1 + 5), 64 * (37 + 32 + 32 + 1 + 6)];
  const [history, registers] = [16_384 * (22 + 32 + 1 + 4), 16 * (37 + 32 + 1 + 4)];
  expect(make().storageBits).toBe(filter + accumulation + history + registers);
});
