import { describe, expect, it } from 'vitest';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { executionHistory } from '../../../src/prefetch/instruction/execution-history/execution-history.js';
import { FetchStream, linesAt } from '../../support/fetch-stream.js';
import { sequence } from '../../support/prefetch-host.js';

const { DirectCall: Call, DirectJump: Jump, Return } = BranchKind;
const start = (parameters = {}, facts = {}) =>
  new FetchStream(executionHistory, { distance: 4, ...parameters }, facts);

/** Four instructions from `from` that jump to `to`, whose first `lines` lines miss. */
function jumpInto(stream: FetchStream, from: number, to: number, lines = 1) {
  stream.skim(from, 4, Jump, to);
  stream.run(to, 8 * lines);
}

function lifeCycle(parameters = {}, base = 0) {
  const stream = start(parameters);
  jumpInto(stream, base + 0x1000, base + 0x2000, 5);
  return stream;
}

describe('an entry', () => {
  it.each([0, 0x7f12_0000_0000])('is silent until an eviction, and again after a use, above %i', (base) => {
    const stream = lifeCycle({}, base);
    const lines = linesAt(base + 0x2000, 4);
    expect(stream.counters).toMatchObject({ created: { plain: 2 }, lengthened: 3, missesInLongStreams: 5 });
    expect(stream.asksAt(base + 0x1000)).toEqual([]);
    stream.evict(lines[0]);
    expect(stream.asksAt(base + 0x1004)).toEqual([]);
    // Three of the four are in the cache, which it must not ask about.
    expect(stream.asksAt(base + 0x1000)).toEqual(lines);
    stream.run(base + 0x2000, 1);
    expect(stream.asksAt(base + 0x1000)).toEqual([]);
    stream.evict(lines[0]);
    expect(stream.asksAt(base + 0x1000)).toEqual(lines);
    expect(stream.counters).toMatchObject({ created: { plain: 2 }, retired: 0 });
  });

  it('ends after four lines, and the fifth has a trigger of its own', () => {
    const stream = lifeCycle();
    stream.evict(0x2080 / 32);
    expect(stream.asksAt(0x1000)).toEqual([]);
    expect(stream.asksAt(0x2070)).toEqual(linesAt(0x2080, 1));
  });

  it.each([1, 5])('holds up to %i lines, of which the last arms it too', (maxLength) => {
    const stream = lifeCycle({ maxLength });
    stream.evict(0x2000 / 32 + maxLength - 1);
    expect(stream.asksAt(0x1000)).toEqual(linesAt(0x2000, maxLength));
  });

  it.each([
    [{}, 3],
    [{ confidenceBits: 1 }, 1],
    [{ confidenceBits: 8, threshold: 250 }, 5],
  ])('with %o retires after %i prefetches in vain', (parameters, tries) => {
    const stream = lifeCycle(parameters);
    stream.evict(0x2000 / 32);
    const asked = sequence(0, tries + 1).map(() => stream.asksAt(0x1000).length);
    expect(asked).toEqual([...Array(tries).fill(4), 0]);
    stream.evict(0x2020 / 32);
    expect(stream.asksAt(0x1000)).toEqual([]);
    expect(stream.counters.retired).toBe(1);
  });

  it('is made again if its last try succeeds', () => {
    const stream = lifeCycle({ confidenceBits: 1 });
    stream.evict(0x2000 / 32);
    jumpInto(stream, 0x1000, 0x2000);
    expect(stream.counters).toMatchObject({ retired: 1, created: { plain: 3 } });
    stream.evict(0x2000 / 32);
    expect(stream.asksAt(0x1000)).toEqual(linesAt(0x2000, 1));
  });

  it('is not armed again by a prefetch that leaves unused', () => {
    const stream = lifeCycle();
    stream.evict(0x2000 / 32);
    stream.asksAt(0x1000);
    stream.advance(1);
    stream.evict(0x2000 / 32);
    expect(stream.counters.armed).toBe(1);
  });

  it('is silenced by a late prefetch too', () => {
    const stream = lifeCycle();
    stream.evict(0x2000 / 32);
    stream.latency = 50;
    jumpInto(stream, 0x1000, 0x2000);
    expect(stream.outcomes.late).toBe(1);
    expect(stream.asksAt(0x1000)).toEqual([]);
  });

  it.each([
    [4, []],
    [0, linesAt(0x4000, 1)],
  ])('that has been replaced is told from the new one by %i generation bits', (generationBits, asked) => {
    const stream = lifeCycle({ generationBits });
    jumpInto(stream, 0x1000, 0x4000);
    stream.evict(0x2000 / 32);
    expect(stream.asksAt(0x1000)).toEqual(asked);
  });

  it('gives way when it is the least recently fetched of its set', () => {
    const stream = start({ sets: 1, ways: 2 });
    jumpInto(stream, 0x1000, 0x2000);
    jumpInto(stream, 0x1100, 0x3000);
    stream.asksAt(0x1000);
    jumpInto(stream, 0x1200, 0x4000);
    for (const address of [0x2000, 0x3000, 0x4000]) stream.evict(address / 32);
    expect([0x1000, 0x1100, 0x1200].map((pc) => stream.asksAt(pc).length)).toEqual([1, 0, 1]);
  });
});

describe('the trigger', () => {
  it('does not exist until enough instructions have been fetched', () => {
    const stream = start({ distance: 5 });
    jumpInto(stream, 0x1000, 0x2000);
    expect(stream.counters).toMatchObject({ misses: 1, created: { plain: 0 } });
  });

  it.each([4, 1024])('lies %i instructions before a miss that is reported late', (distance) => {
    const stream = start({ distance });
    stream.skim(0x10000, distance, Jump, 0x2000);
    stream.skim(0x2000, 128);
    stream.look(0x2000);
    stream.advance(1);
    stream.evict(0x2000 / 32);
    expect(stream.asksAt(0x10000)).toEqual(linesAt(0x2000, 1));
  });

  it('is not sought in an earlier round of a loop when the miss comes on time', () => {
    const stream = start();
    jumpInto(stream, 0x1000, 0x2000);
    stream.evict(0x2000 / 32);
    jumpInto(stream, 0x1100, 0x2000);
    stream.evict(0x2000 / 32);
    expect(stream.asksAt(0x1100)).toEqual(linesAt(0x2000, 1));
  });
});

describe('returns', () => {
  function missAfterReturn(parameters = {}) {
    const stream = start(parameters);
    stream.skim(0x3018, 1, Call, 0x5000);
    stream.skim(0x5000, 3, Return, 0x301c);
    stream.skim(0x301c, 1);
    stream.run(0x3020, 2);
    stream.evict(0x3020 / 32);
    return stream;
  }
  const asksWhenCalledFrom = (stream: FetchStream, site: number) => {
    stream.skim(site, 1, Call, 0x5000);
    return stream.asksAt(0x5000);
  };

  it('tie an entry to the top of the stack as it was at the trigger', () => {
    const stream = missAfterReturn();
    expect(asksWhenCalledFrom(stream, 0x6ffc)).toEqual([]);
    expect(asksWhenCalledFrom(stream, 0x3018)).toEqual(linesAt(0x3020, 1));
    expect(stream.counters).toMatchObject({ created: { return: 1 }, triggers: { plain: 0, return: 1 } });
  });

  it.each([
    [{ returns: false }, 1],
    [{ offsetBits: 3 }, 1],
    [{ offsetBits: 4 }, 0],
  ])('with %o leave another caller %i prefetches', (parameters, count) => {
    expect(asksWhenCalledFrom(missAfterReturn(parameters), 0x6ffc)).toHaveLength(count);
  });

  it.each([
    ['a call and a return', [Call, Return], 0],
    ['a return and a call', [Return, Call], 1],
    ['a call and two returns', [Call, Return, Return], 1],
    ['two calls and a return', [Call, Call, Return], 0],
  ])('count in a window with %s', (_, kinds, tied) => {
    const stream = start({ distance: kinds.length });
    [Call, ...kinds].forEach((kind, i) => stream.skim(0x1000 + 0x100 * i, 1, kind, 0x1100 + 0x100 * i));
    stream.run(0x1100 + 0x100 * kinds.length, 1);
    expect(stream.counters.created).toEqual({ plain: 1 - tied, return: tied });
  });

  it.each([
    [1, 0],
    [2, 1],
  ])('are forgotten when calls overflow a stack of %i', (returnStack, tied) => {
    const stream = start({ distance: 1, returnStack });
    stream.skim(0x1000, 1, Call, 0x2000);
    stream.skim(0x2000, 1, Call, 0x3000);
    stream.skim(0x3000, 1, Return, 0x2004);
    stream.skim(0x2004, 1, Return, 0x1004);
    stream.run(0x1004, 1);
    expect(stream.counters.created.return).toBe(tied);
  });
});

it('refuses a threshold that no confidence exceeds', () => {
  expect(() => start({ threshold: 3 })).toThrow('raise confidenceBits');
});

it("has the paper's 16 KB table, 16 buffered lines and 11-bit pointers", () => {
  const bits = (parameters, facts = {}) =>
    start({ distance: 16, generationBits: 0, ...parameters }, { lines: 512, bufferLines: 16, ...facts })
      .storageBits;
  const pointers = 512 + 16 + 1;
  expect(bits({ sets: 512 }) - bits({})).toBe(16 * 1024 * 8 + pointers);
  expect(bits({}) - bits({}, { lines: 0 })).toBe(512 * 11);
  expect(bits({}) - bits({}, { bufferLines: 0 })).toBe(4096 + 16 * (44 + 11));
  expect(bits({ generationBits: 4 })).toBe(146_197);
});
