import { describe, expect, it } from 'vitest';
import { Origin } from '../../../src/ports/message.js';
import { fixedOffset } from '../../../src/prefetch/data/fixed-offset.js';
import { sequentialTagged } from '../../../src/prefetch/data/sequential-tagged.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const make = (parameters = {}, facts = {}) => new FakeHost(sequentialTagged, parameters, facts);

describe('sequential-tagged', () => {
  it('acts on a miss and on a first use, but not on a second', () => {
    const host = make({ degree: 4 });
    expect([10, 11, 11].map((line) => host.access(line))).toEqual([[11, 12, 13, 14], [15], []]);
    expect(host.requested).toBe(5);
  });

  it('stops at the edge of the page', () => {
    expect(make({ degree: 8 }).access(61)).toEqual([62, 63]);
  });

  it('stays in one of four line-interleaved banks with a step of 4', () => {
    expect(make({ degree: 4, step: 4 }).access(50)).toEqual([54, 58, 62]);
  });

  it('keeps ahead of a cache above that prefetches', () => {
    const host = make({ degree: 1 });
    for (const line of sequence(0, 20)) host.access(line, { origin: Origin.Prefetch });
    expect(host.missed).toEqual([0]);
  });
});

describe('a paced burst', () => {
  it('gives one address a cycle', () => {
    const host = make({ degree: 4, paced: true });
    host.access(10);
    const counts = [0, 1, 1, 1, 1].map((cycles) => (host.advance(cycles), host.issued.length));
    expect(counts).toEqual([1, 2, 3, 4, 4]);
  });

  it('is cut off by the next trigger, which does not get a second address out of that cycle', () => {
    const host = make({ degree: 4, paced: true });
    host.access(10);
    host.advance(1);
    host.access(30);
    host.advance(0);
    expect(host.issued).toEqual([11, 12]);
    host.advance(10);
    expect(host.issued).toEqual([11, 12, 31, 32, 33, 34]);
    expect(host.prefetcher.counters.burstsCutOff).toBe(1);
  });

  it("is cut off by another core's engine in the bank, which uses its own degree", () => {
    const first = make({ degree: 8, paced: true });
    const second = make({ degree: 2, paced: true }, { shared: (type) => first.shared(type) });
    first.access(10);
    first.advance(2);
    second.advance(2);
    second.access(30);
    first.advance(10);
    second.advance(10);
    expect([first.issued, second.issued]).toEqual([
      [11, 12, 13],
      [31, 32],
    ]);
  });
});

describe('fixed-offset', () => {
  const coverage = (offset) => {
    const lines = sequence(0, 3000).filter((line) => line % 3 !== 2);
    const host = new FakeHost(fixedOffset, { offset }, { linesPerPage: 4096 });
    host.play(lines);
    return 1 - host.missed.length / lines.length;
  };

  it("covers half of Michaud's pattern 110110 at offset 1, and all of it at 3", () => {
    expect(coverage(1)).toBe(0.5);
    expect(coverage(3)).toBe(0.999);
  });

  it('goes backwards too, within the page', () => {
    expect(new FakeHost(fixedOffset, { offset: -4 }).play([72, 68, 64])).toEqual([68, 64]);
  });

  it('refuses an offset of 0', () => {
    expect(() => new FakeHost(fixedOffset, { offset: 0 })).toThrow('must not be 0');
  });
});
