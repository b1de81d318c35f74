import { describe, expect, it } from 'vitest';
import { BranchKind } from '../../../../src/ports/instruction-ring.js';
import { blockKey, BranchTraceCache } from '../../../../src/prefetch/data/bfetch/branch-trace-cache.js';
import { CandidateQueue, Issue, Offer } from '../../../../src/prefetch/data/bfetch/candidate-queue.js';
import { findPrefetcher } from '../../../../src/prefetch/registry.js';
import { FakeHost } from '../../../support/prefetch-host.js';

describe('the branch trace cache', () => {
  it('tells blocks apart by branch, direction and target, also high in memory', () => {
    const pc = 2 ** 38 + 0x1000;
    const keys = [
      blockKey(pc, false, pc + 4),
      blockKey(pc, true, pc + 4),
      blockKey(pc, true, pc + 6),
      blockKey(pc + 2, true, pc + 4),
    ];
    expect(new Set(keys).size).toBe(4);
    const cache = new BranchTraceCache(256, 30);
    cache.link(keys[0], pc + 0x18, BranchKind.Return, 2);
    const slot = cache.find(keys[0]);
    expect([cache.pcs[slot], cache.kinds[slot], cache.lengths[slot]]).toEqual([
      pc + 0x18,
      BranchKind.Return,
      2,
    ]);
    expect(keys.slice(1).map((key) => cache.find(key))).toEqual([-1, -1, -1]);
  });

  it('is direct-mapped', () => {
    const cache = new BranchTraceCache(1, 30);
    for (const key of [5, 6]) cache.link(key, 0x100, BranchKind.Conditional, 4);
    expect([cache.find(5), cache.find(6)]).toEqual([-1, 0]);
  });
});

describe('the candidate queue', () => {
  function setUp(size = 4, mshrShare = 1) {
    const host = new FakeHost(findPrefetcher('next-line'), {}, { level: 'l1d', mshrs: 10, latency: 50 });
    const queue = new CandidateQueue(host, size, mshrShare);
    const drain = () => {
      while (queue.issue() >= Issue.Issued);
      return host.issued;
    };
    return { host, queue, drain };
  }

  it('refuses a queued line and, when full, the newcomer', () => {
    const { queue, drain } = setUp(2);
    const offers = [64, 72, 64 + 2 ** 38, 128].map((address) => queue.offer(address, 0));
    expect(offers).toEqual([Offer.Queued, Offer.Duplicate, Offer.Queued, Offer.Full]);
    expect(drain()).toEqual([1, 1 + 2 ** 32]);
    expect([queue.offer(64, 0), queue.issue(), queue.issue()]).toEqual([
      Offer.Queued,
      Issue.Redundant,
      Issue.Empty,
    ]);
  });

  it('keeps prefetches to their share of the MSHRs', () => {
    const { host, queue, drain } = setUp(20, 0.7);
    for (let line = 0; line < 9; line++) queue.offer(64 * line, 0);
    expect(drain()).toHaveLength(7);
    host.advance(50);
    expect(drain()).toHaveLength(9);
  });

  it('discards by sequence number, across the wrap of the numbers and of the ring', () => {
    const { queue, drain } = setUp(5);
    for (const line of [10, 11, 12]) queue.offer(64 * line, 0);
    expect(queue.clear()).toBe(3);
    queue.offer(64 * 9, 0);
    queue.issue();
    const top = 2 ** 31 - 1;
    [top - 1, top + 1, top, top + 2, top + 2].forEach((sequence, line) =>
      queue.offer(64 * line, sequence | 0, line === 4 ? 2 : 1),
    );
    expect([queue.discardFrom((top + 1) | 0, 2), queue.discardUpTo(top - 1)]).toEqual([2, 1]);
    expect([queue.offer(64 * 2, 0), queue.offer(64, 0)]).toEqual([Offer.Duplicate, Offer.Queued]);
    expect(drain()).toEqual([9, 2, 4, 1]);
  });
});
