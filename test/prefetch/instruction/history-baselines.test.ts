import { describe, expect, it } from 'vitest';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { nextLine } from '../../../src/prefetch/data/next-line.js';
import { bhgp } from '../../../src/prefetch/instruction/bhgp.js';
import { nextN, onMiss } from '../../../src/prefetch/instruction/on-miss.js';
import { FetchStream } from '../../support/fetch-stream.js';
import { sequence } from '../../support/prefetch-host.js';

describe('the sequential schemes', () => {
  it.each([
    ['on-miss', onMiss, {}, [10, 12], [11, 13]],
    ['tagged', nextLine, {}, [10], [11, 12, 13, 14]],
    ['next-line', nextLine, { trigger: 'access' }, [10], [11, 12, 13, 14]],
    ['next-2', nextN, {}, [10, 13], [11, 12, 14, 15]],
    ['next-2 on every access', nextN, { trigger: 'access' }, [10], [11, 12, 13, 14, 15]],
    ['next-64', nextN, { degree: 64 }, [10], sequence(11, 64)],
  ])('%s runs through four cold lines', (_, definition, parameters, missed, issued) => {
    const stream = new FetchStream(definition, parameters);
    stream.run(10 * 32, 4 * 8);
    expect(stream).toMatchObject({ missed, issued });
  });

  it.each([
    [true, [129]],
    [false, []],
  ])('cross pages, and with merges=%s answer a late prefetch with %j', (merges, next) => {
    const stream = new FetchStream(onMiss, { merges }, { latency: 10 });
    expect([127, 128].map((line) => stream.look(line * 32))).toEqual([[128], next]);
  });

  it.each([
    [true, 3, [11]],
    [true, 4, []],
    [false, 8, [11]],
  ])('with spareMshrs=%s and %i of 8 MSHRs busy ask for %j', (spareMshrs, mshrsInUse, issued) => {
    expect(new FetchStream(onMiss, { spareMshrs }, { mshrs: 8, mshrsInUse }).look(10 * 32)).toEqual(issued);
  });
});

describe('bhgp', () => {
  const { Conditional, DirectJump } = BranchKind;

  /** `count` branches from 0x8000, all but the last not taken, lead to a block on lines 40 and 41. */
  function approach(parameters = {}, count = 5, base = 0) {
    const stream = new FetchStream(bhgp, parameters);
    stream.run(base + 40 * 32, 1, DirectJump, base + 0x8000);
    for (const pc of sequence(base + 0x8000, count - 1, 4)) stream.skim(pc, 1, Conditional);
    stream.skim(base + 0x8000 + 4 * (count - 1), 1, DirectJump, base + 40 * 32);
    return stream;
  }

  it.each([0, 0x7f12_0000_0000])(
    'records a whole block under the fifth branch before it, above %i',
    (base) => {
      const stream = approach({}, 5, base);
      stream.run(base + 40 * 32, 9);
      expect(stream.counters.blocksRecorded).toBe(0);
      stream.run(base + 40 * 32 + 36, 1, Conditional);
      const [first, second] = [base / 32 + 40, base / 32 + 41];
      stream.evict(second);
      expect(stream.asksAt(base + 0x8004, Conditional)).toEqual([]);
      expect(stream.asksAt(base + 2 ** 32 + 0x8000, Conditional)).toEqual([]);
      expect(stream.asksAt(base + 0x8000, Conditional)).toEqual([first, second]);
      expect(stream.issued).toEqual([second]);
    },
  );

  it('records no block that hits', () => {
    const stream = approach();
    stream.run(40 * 32, 8, Conditional);
    expect(stream.asksAt(0x8000, Conditional)).toEqual([]);
  });

  it.each([1, 5, 64])('finds the block of a miss that is reported late, at distance %i', (distance) => {
    const stream = approach({ distance }, distance);
    stream.skim(40 * 32, 9, Conditional);
    for (const pc of sequence(41 * 32 + 4, 127, 4)) stream.skim(pc, 1, Conditional);
    stream.look(41 * 32);
    expect(stream.asksAt(0x8000, Conditional)).toEqual([40, 41]);
  });

  it('keeps the latest block for a branch, up to the longest that fits', () => {
    const stream = approach({ distance: 1, maxLength: 3 }, 1);
    stream.run(40 * 32, 10, DirectJump, 0x8000);
    stream.skim(0x8000, 1, DirectJump, 60 * 32);
    stream.run(60 * 32, 40, Conditional);
    expect(stream.asksAt(0x8000, Conditional)).toEqual([60, 61, 62]);
  });

  it("has the paper's 16 KB table and 2 KB buffer", () => {
    const bits = (parameters, bufferLines) => new FetchStream(bhgp, parameters, { bufferLines }).storageBits;
    expect(bits({ sets: 512 }, 64) - bits({}, 64)).toBe(16 * 1024 * 8);
    expect(bits({}, 64) - bits({}, 0)).toBe(2 * 1024 * 8 + 64 * 44);
    expect(bits({}, 64)).toBe(150_565);
  });
});
