import type { Random } from '../../src/kernel/random.js';

export const pick = <T>(random: Random, choices: readonly T[]) => choices[random.below(choices.length)];

function randomBits(random: Random, width: number) {
  return BigInt.asUintN(width, (BigInt(random.int32()) << 32n) ^ BigInt(random.int32() >>> 0));
}

/** Random bits, or the runs of ones and zeros that provoke carries and ties. */
function pattern(random: Random, width: number) {
  const bit = () => 1n << BigInt(random.below(width + 1));
  const shapes = [
    () => randomBits(random, width),
    () => randomBits(random, width),
    () => randomBits(random, width) >> BigInt(random.below(width)),
    () => randomBits(random, width) & -bit(),
    () => BigInt(random.below(5) - 2),
    () => bit() + BigInt(random.below(3) - 1),
    () => bit() - bit(),
    () => bit() + bit() + bit(),
  ];
  return BigInt.asUintN(width, pick(random, shapes)());
}

export function integerOperand(random: Random) {
  const edge = pick(random, [0n, 1n << 31n, 1n << 32n, 1n << 52n, 1n << 63n]) - BigInt(random.below(2));
  const value = random.below(5) === 0 ? edge : pattern(random, 64);
  return BigInt.asUintN(64, random.below(4) === 0 ? -value : value);
}

/** The contents of a floating-point register. Now and then a single is not properly boxed. */
export function floatOperand(random: Random, format: string) {
  const [width, fractionBits, bias] = format === 'd' ? [64, 52, 1023] : [32, 23, 127];
  const near = (centre, spread) =>
    Math.max(0, Math.min(2 * bias + 1, centre + random.below(2 * spread + 1) - spread));
  const exponent = pick(random, [
    () => near(bias, 1),
    () => near(bias, 3),
    () => near(bias, 70),
    () => near(bias + pick(random, [-fractionBits, fractionBits, 31, 63]), 2),
    () => near(bias + pick(random, [-(bias >> 1), bias >> 1, -400, 400, -149, -126, 127]), 2),
    () => near(pick(random, [0, 2 * bias + 1]), 2),
    () => random.below(2 * bias + 2),
  ])();
  const fraction = random.below(8) === 0 ? 0n : pattern(random, fractionBits);
  const bits =
    (BigInt(random.below(2)) << BigInt(width - 1)) | (BigInt(exponent) << BigInt(fractionBits)) | fraction;
  if (format === 'd') return bits;
  return ((random.below(50) === 0 ? randomBits(random, 32) : 0xffffffffn) << 32n) | bits;
}

/** Three operands; the third often cancels the product of the others, all but its last bits. */
export function floatTriple(random: Random, format: string) {
  const bits = BigUint64Array.from([0, 1, 2], () => floatOperand(random, format));
  if (random.below(8) === 0) bits[1] = bits[0] ^ BigInt(random.below(4));
  if (random.below(4) === 0) {
    const [values, step] =
      format === 'd' ? [new Float64Array(bits.buffer), 1] : [new Float32Array(bits.buffer), 2];
    values[2 * step] = values[0] * values[step] * pick(random, [1, -1, 2 ** 24, 2 ** 53]);
    bits[2] ^= BigInt(random.below(2));
  }
  return [...bits];
}
