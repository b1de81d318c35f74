import { expect, it } from 'vitest';
import { mix32, Random } from '../../src/kernel/random.js';

const draw = (random, count = 8) => Array.from({ length: count }, () => random.int32());

it('follows the sfc32 recurrence, worked in unbounded integers', () => {
  const random = new Random(42, 'stream');
  const word = (value) => BigInt.asUintN(32, BigInt(value));
  let [a, b, c, counter] = Array.from(random['state'], word);
  for (const actual of draw(random, 1000)) {
    const result = word(a + b + counter++);
    [a, b, c] = [b ^ (b >> 9n), word(c * 9n), word(((c << 21n) | (c >> 11n)) + result)];
    expect(word(actual)).toBe(result);
  }
});

it('repeats for one seed and stream, and differs for any other', () => {
  expect(draw(new Random(7, 'l2'))).toEqual(draw(new Random(7, 'l2')));
  const seeds = [0, 1, 2, 2 ** 32, 2 ** 32 + 1, 2 ** 52];
  const streams = ['', 'ab', 'ba', 'core1', 'core10'];
  const values = seeds.flatMap((seed) => streams.flatMap((stream) => draw(new Random(seed, stream))));
  expect(new Set(values).size).toBe(values.length);
});

it('spreads pairs of draws evenly', () => {
  const random = new Random(1);
  const counts = new Array(100).fill(0);
  for (let i = 0; i < 100_000; i++) counts[random.below(10) * 10 + random.below(10)]++;
  const chiSquare = counts.reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0);
  // The 0.1% and 99.9% points for 99 degrees of freedom.
  expect(chiSquare).toBeGreaterThan(61);
  expect(chiSquare).toBeLessThan(148);
});

it('flips each bit of a mix about half the time, whichever input bit changes', () => {
  const inputs = draw(new Random(3), 2000);
  for (let from = 0; from < 32; from++) {
    const changes = inputs.map((input) => mix32(input) ^ mix32(input ^ (1 << from)));
    for (let to = 0; to < 32; to++) {
      expect(Math.abs(changes.filter((change) => (change >>> to) & 1).length - 1000)).toBeLessThan(120);
    }
  }
});
