import { describe, expect, it } from 'vitest';
import { BaseDeltaImmediate } from '../../src/cache/compression/bdi.js';
import { Random } from '../../src/kernel/random.js';

function lineOf(wordBytes: number, wordAt: (index: number) => bigint | number, size = 64) {
  const bytes = Uint8Array.from({ length: size }, (_, at) =>
    Number(BigInt.asUintN(8, BigInt(wordAt(Math.floor(at / wordBytes))) >> BigInt(8 * (at % wordBytes)))),
  );
  return new Int32Array(bytes.buffer);
}

/** The rule itself, in exact arithmetic. */
function referenceSize(line: Int32Array) {
  const bytes = [...new Uint8Array(line.buffer)];
  const sizes = [bytes.length];
  if (bytes.every((byte) => byte === 0)) sizes.push(1);
  if (bytes.every((byte, at) => byte === bytes[at % 8])) sizes.push(8);
  for (const width of [2, 4, 8]) {
    const words = Array.from({ length: bytes.length / width }, (_, index) =>
      bytes
        .slice(index * width, (index + 1) * width)
        .reduceRight((word, byte) => word * 256n + BigInt(byte), 0n),
    );
    for (let delta = 1; delta < width; delta *= 2) {
      const isNear = (gap: bigint) => BigInt.asIntN(8 * width, gap) === BigInt.asIntN(8 * delta, gap);
      const far = words.filter((word) => !isNear(word));
      if (far.every((word) => isNear(word - far[0]))) sizes.push(width + words.length * delta);
    }
  }
  return Math.min(...sizes);
}

describe('base-delta-immediate compression', () => {
  it.each([
    ['zeros', lineOf(8, () => 0), 1],
    ['one value', lineOf(8, () => 0x0123_4567_89ab_cdefn), 8],
    ['pointers 8 apart', lineOf(8, (i) => 0x1000_0000 + 8 * i), 16],
    ['pointers 0x100 apart', lineOf(8, (i) => 0x1000_0000 + 0x100 * i), 24],
    ['pointers 0x10000 apart', lineOf(8, (i) => 0x1000_0000 + 0x10000 * i), 34],
    ['the words from 1000', lineOf(4, (i) => 1000 + i), 20],
    ['small numbers ahead of pointers', lineOf(8, (i) => (i % 2 ? 2 ** 37 + i : 3 - i)), 16],
    ['pointers on both sides of a carry', lineOf(8, (i) => 2 ** 33 - 4 + i), 16],
    ['doubles', new Int32Array(Float64Array.from({ length: 8 }, (_, i) => Math.sqrt(i + 2)).buffer), 64],
  ])('sizes %s', (_, line, bytes) => {
    expect(new BaseDeltaImmediate(64).encode(line).bytes).toBe(bytes);
  });

  it.each([16, 64, 256])(
    'agrees with exact arithmetic at the edges of deltas, in lines of %i bytes',
    (size) => {
      const random = new Random(size);
      const pick = <T>(...values: T[]) => values[random.below(values.length)];
      const compressor = new BaseDeltaImmediate(size);
      const met = new Set();
      for (let trial = 0; trial < 400; trial++) {
        const width = pick(2, 4, 8);
        const base = pick(
          0n,
          1n << BigInt(8 * width - 1),
          (BigInt(random.int32()) << 32n) + BigInt(random.int32()),
        );
        const edge = pick(0n, 1n << 7n, 1n << 7n, 1n << 15n, 1n << 31n);
        const gaps = edge === 0n ? [0n] : [0n, -edge, edge - pick(0n, 1n, 1n)];
        const words = Array.from({ length: size / width }, (_, i) =>
          i === 0 ? base : (edge === 0n ? base : pick(0n, base)) + pick(...gaps),
        );
        const line = lineOf(width, (i) => words[i], size);
        expect(compressor.encode(line).bytes).toBe(referenceSize(line));
        met.add(compressor.encode(line));
      }
      expect(met.size).toBe(compressor.encodings.length);
    },
  );
});
