import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { Origin } from '../../../src/ports/message.js';
import { bestOffset } from '../../../src/prefetch/data/best-offset/best-offset.js';
import { MshrThrottle } from '../../../src/prefetch/data/best-offset/mshr-throttle.js';
import { RecentRequests } from '../../../src/prefetch/data/best-offset/recent-requests.js';
import { bestOffsetSchema } from '../../../src/prefetch/data/best-offset/settings.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const make = (parameters = {}, facts = {}) =>
  new FakeHost(bestOffset, parameters, { latency: 200, ...facts });
const recentRequests = (parameters = {}) => new RecentRequests(bestOffsetSchema.parse(parameters));
const small = { offsets: [1, 2, 3], scoreMax: 2 };

/** The lines, from `first`, that a repeating bit pattern touches. */
const pattern = (bits, count, first = 0) =>
  sequence(0, count * bits.length)
    .filter((line) => bits[line % bits.length] === '1')
    .slice(0, count)
    .map((line) => first + line);

function randomLines(count) {
  const random = new Random(1);
  return Array.from({ length: count }, () => random.below(2 ** 30));
}

function offsetAfter(lines, gap, parameters = {}, facts = {}) {
  const host = make(parameters, facts);
  host.play(lines, gap);
  expect(host.prefetcher.counters.phases).toBeGreaterThan(0);
  return host.prefetcher.offset;
}

describe('worked examples', () => {
  it('tests one offset an access, and ends a phase only with its round', () => {
    expect(make(small).play(sequence(0, 6, 2), 100)).toEqual([1, 3, 5, 7, 9, 12]);
  });

  it('does not score a base that is still in the delay queue, and gives a tie to the later offset', () => {
    expect(make(small).play(sequence(8, 9), 40)).toEqual([...sequence(9, 8), 19]);
  });

  it.each([
    [10, 15, 2],
    [10, 24, 7],
    [10, 33, 12],
    [20, 0, 2],
    [21, 0, 12],
  ])('at score %i and rate %i sets the MSHR threshold to %i', (score, rate, threshold) => {
    const throttle = new MshrThrottle(bestOffsetSchema.parse({}), make());
    throttle.rate = rate;
    expect(throttle.threshold(score)).toBe(threshold);
  });

  it('hashes line 0x12345', () => {
    const table = recentRequests();
    expect([table.tag(0x12345), table.leftIndex(0x12345), table.rightIndex(0x12345)]).toEqual([0x48d, 8, 23]);
  });

  it("needs the 4,361 bits of the paper's Table 1, less for each part left out", () => {
    expect(make().storageBits).toBe(4361);
    expect(make({ delayQueue: false }).storageBits).toBe(4361 - 473);
    expect(make({ throttling: false }).storageBits).toBe(4361 - 37);
    expect(make({ fixedOffset: 3 }).storageBits).toBe(2048);
    expect(make({ bankEntries: 128 }).storageBits).toBe(4361 + 1536 + 15);
  });
});

describe('learning', () => {
  it('picks a multiple of 3 for 110110..., and of 6 once 1010... is interleaved', () => {
    const [thirds, halves] = [pattern('110', 6000), pattern('10', 6000, 2 ** 20 + 64 * 21)];
    const interleaved = thirds.flatMap((line, index) => [line, halves[index]]);
    // In a flawless period of 2 or 4, each of the 46 offsets would always meet the same part of the pattern.
    const random = new Random(1);
    const withGaps = (lines) => lines.filter(() => random.below(50) > 0);
    expect([3, 6, 9, 12, 15]).toContain(offsetAfter(withGaps(thirds), 100));
    expect([6, 12, 18]).toContain(offsetAfter(withGaps(interleaved), 100));
  });

  it('picks a negative offset for a falling stream, also beyond 32 bits', () => {
    expect(offsetAfter(sequence(2 ** 40 + 1000, 4000, -1), 100)).toBeLessThan(0);
  });

  it('learns from fills, late ones too: a longer latency gives a longer offset', () => {
    const offsets = [50, 200, 400].map((latency) =>
      offsetAfter(sequence(0, 10_000), 40, { delayQueue: false }, { latency }),
    );
    [50, 200, 400].forEach((latency, index) => expect(offsets[index] * 40).toBeGreaterThanOrEqual(latency));
    expect(offsets[0]).toBeLessThan(offsets[2]);
  });

  it('writes the base of a prefetch at its fill, whatever the degree', () => {
    const host = make({ delayQueue: false, degree: 3 });
    const recorded = () => sequence(5, 10).filter((line) => host.prefetcher['recent'].has(line));
    expect(host.access(10)).toEqual([11, 12, 13]);
    host.advance(199);
    expect(recorded()).toEqual([]);
    host.advance(1);
    expect(recorded()).toEqual([10]);
  });

  it('finds an offset for short streams only through the delay queue', () => {
    const streams = randomLines(3000).flatMap((page) => sequence(page * 64, 3));
    expect(offsetAfter(streams, 70, {}, { latency: 400 })).toBe(1);
    expect(offsetAfter(streams, 70, { delayQueue: false }, { latency: 400 })).toBe(0);
    expect(offsetAfter(streams, 70, { delay: 400 }, { latency: 400 })).toBe(0);
  });

  it('scores no base in another page', () => {
    const pairs = sequence(64, 10, 128).flatMap((line) => [line - 2, line]);
    const parameters = { offsets: [2], roundMax: 20 };
    expect(offsetAfter(pairs, 100, parameters)).toBe(0);
    expect(offsetAfter(pairs, 100, parameters, { linesPerPage: 128 })).toBe(2);
  });

  it('ignores plain hits, and follows prefetches from above unless told not to', () => {
    const host = make({ offsets: [1], roundMax: 2 });
    host.play([10, 10, 10], 150);
    expect(host.prefetcher.counters.phases).toBe(0);
    expect(make().access(20, { origin: Origin.Prefetch })).toEqual([21]);
    expect(make({ origins: ['load'] }).access(20, { origin: Origin.Prefetch })).toEqual([]);
  });

  it('keeps a fixed offset, whatever the accesses and the load', () => {
    const host = make({ fixedOffset: -3 }, { mshrsInUse: 15 });
    host.play(randomLines(5000));
    expect(host.play([2, 3, 40])).toEqual([0, 37]);
  });
});

describe('recent requests', () => {
  it('start empty, and alias beyond their partial tags', () => {
    const table = recentRequests();
    expect(table.has(0)).toBe(false);
    table.writeRight(0);
    expect([0, 2 ** 17, 2 ** 18].map((line) => table.has(line))).toEqual([true, false, true]);
  });

  it('leave the delay queue after 60 cycles, or when the sixteenth arrives', () => {
    const table = recentRequests();
    const recorded = () => sequence(0, 16).filter((line) => table.has(line));
    sequence(0, 16).forEach((line) => table.writeLeftLater(line, line));
    expect(recorded()).toEqual([0]);
    table.releaseDue(62);
    expect(recorded()).toEqual([0, 1, 2]);
  });
});

describe('throttling', () => {
  it.each([true, false])(
    'turns off on random accesses and on again for a stream (delay queue: %s)',
    (delayQueue) => {
      const host = make({ delayQueue });
      const lines = randomLines(4700);
      host.play(lines.slice(0, 4599), 100);
      expect(host.prefetcher.offset).toBe(1);
      expect(host.play(lines.slice(4599), 100)).toEqual([]);
      expect(host.prefetcher.counters.phasesTurnedOff).toBe(1);
      host.play(sequence(0, 3000), 100);
      expect(host.prefetcher.offset).toBeGreaterThan(0);
    },
  );

  it('does neither when switched off', () => {
    const host = make({ throttling: false }, { mshrsInUse: 15 });
    host.play(randomLines(5000), 100);
    expect(host.access(10)).toHaveLength(1);
  });

  it.each([
    [{}, { mshrsInUse: 11 }, [11], []],
    [{}, { mshrsInUse: 12 }, [], [11]],
    [{}, { mshrsInUse: 27, mshrs: 32 }, [11], []],
    [{}, { mshrsInUse: 1, mshrs: 4 }, [11], []],
    [{}, { mshrsInUse: 12, level: 'llc' }, [], []],
    [{ mshrThreshold: 5 }, { mshrsInUse: 5 }, [], [11]],
    [{ llcFallback: false }, { mshrsInUse: 12 }, [], []],
    [{ lowScore: 31 }, { mshrsInUse: 2 }, [], []],
  ])('with %j on %j fills %j here and %j in the LLC', (parameters, facts, here, llc) => {
    const host = make(parameters, facts);
    expect([host.access(10), host.sentToLlc]).toEqual([here, llc]);
  });

  it('settles its rate at the mean gap between LLC accesses', () => {
    const host = make();
    const throttle = new MshrThrottle(bestOffsetSchema.parse({}), host);
    const rates = [40, 10, 5000].map((gap) => {
      for (let i = 0; i < 5000; i++) {
        host.cycle += gap;
        throttle.countLlcAccess();
      }
      return throttle.rate;
    });
    expect(rates).toEqual([40, 10, 255]);
  });

  it('holds back a poor offset only when memory is busy', () => {
    const share = (gap, parameters = {}, facts = {}) => {
      const host = make({ lowScore: 31, ...parameters }, { mshrsInUse: 4, ...facts });
      host.play(sequence(0, 5000), gap);
      return host.play(sequence(5000, 1000), gap).length / 1000;
    };
    expect(share(100)).toBeGreaterThan(0.7);
    expect(share(10)).toBe(0);
    expect(share(100, {}, { memoryCyclesPerLine: 128 })).toBe(0);
    expect(share(100, { bandwidth: 128 })).toBe(0);
  });
});

it('does not take the fill of another prefetcher in its cache for one of its own', () => {
  const offsetAfterFills = (own) => {
    const host = make({ offsets: [1, 2], scoreMax: 1, roundMax: 1, badScore: 0 }, { queueFull: true });
    host.prefetcher.onFill({ line: 11, prefetched: true, own, metadata: 0 });
    host.play([40, 12]);
    return host.prefetcher.offset;
  };
  expect([true, false].map(offsetAfterFills)).toEqual([2, 0]);
});
