// IEEE 754 arithmetic on BigInt, for every operand and rounding mode. Slow: the units come here last.
// Numbers stand for both formats, since a double holds every single. The caller checks for signalling NaNs.

export const enum Rounding {
  NearestEven,
  TowardZero,
  Down,
  Up,
  NearestAway,
  Dynamic = 7,
}

export const enum Flag {
  Inexact = 1,
  Underflow = 2,
  Overflow = 4,
  DivideByZero = 8,
  Invalid = 16,
}

export interface Format {
  readonly precision: number;
  /** The smallest normal number is 2^minExponent. */
  readonly minExponent: number;
  readonly largest: number;
}

export const SINGLE: Format = { precision: 24, minExponent: -126, largest: 2 ** 128 - 2 ** 104 };
export const DOUBLE: Format = { precision: 53, minExponent: -1022, largest: Number.MAX_VALUE };

export interface Rounded {
  readonly value: number;
  readonly flags: number;
}

const INVALID: Rounded = { value: NaN, flags: Flag.Invalid };
/** Enough extra bits for a quotient or root to be longer than any format, whatever the operands. */
const GUARD_BITS = 128;

const exactly = (value: number): Rounded => ({ value, flags: 0 });
const abs = (value: bigint): bigint => (value < 0n ? -value : value);

function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

export function multiplyAdd(a: number, b: number, c: number, format: Format, mode: Rounding): Rounded {
  if (Number.isNaN(a) || Number.isNaN(b)) return exactly(NaN);
  if (Number.isNaN(a * b)) return INVALID;
  if (Number.isNaN(c)) return exactly(NaN);
  if (!Number.isFinite(a) || !Number.isFinite(b)) return Number.isNaN(a * b + c) ? INVALID : exactly(a * b);
  if (!Number.isFinite(c)) return exactly(c);

  const [x, y, z] = [unpack(a), unpack(b), unpack(c)];
  const productExponent = x.exponent + y.exponent;
  const exponent = c === 0 ? productExponent : Math.min(productExponent, z.exponent);
  const product = (x.integer * y.integer) << BigInt(productExponent - exponent);
  const sum = product + (z.integer << BigInt(z.exponent - exponent));
  if (sum !== 0n) return round(sum, exponent, format, mode);
  const negative = isNegative(a * b) === isNegative(c) ? isNegative(c) : mode === Rounding.Down;
  return exactly(negative ? -0 : 0);
}

export function multiply(a: number, b: number, format: Format, mode: Rounding): Rounded {
  return multiplyAdd(a, b, isNegative(a * b) ? -0 : 0, format, mode);
}

export function divide(a: number, b: number, format: Format, mode: Rounding): Rounded {
  if (Number.isNaN(a) || Number.isNaN(b)) return exactly(NaN);
  if (Number.isNaN(a / b)) return INVALID;
  if (a === 0 || !Number.isFinite(a) || !Number.isFinite(b)) return exactly(a / b);
  if (b === 0) return { value: a / b, flags: Flag.DivideByZero };

  const [x, y] = [unpack(a), unpack(b)];
  const dividend = abs(x.integer) << BigInt(GUARD_BITS);
  const quotient = withSticky(dividend / abs(y.integer), dividend % y.integer !== 0n);
  return round(
    a < 0 === b < 0 ? quotient : -quotient,
    x.exponent - y.exponent - GUARD_BITS - 1,
    format,
    mode,
  );
}

export function squareRoot(a: number, format: Format, mode: Rounding): Rounded {
  if (a < 0) return INVALID;
  if (a === 0 || !Number.isFinite(a)) return exactly(a);

  const { integer, exponent } = unpack(a);
  const shift = GUARD_BITS + (exponent & 1);
  const square = integer << BigInt(shift);
  // Newton's iteration lands on or above the floor of the root after one step, then descends to it.
  let root = BigInt(Math.sqrt(Number(square)));
  do root = (root + square / root) >> 1n;
  while (root * root > square);
  return round(withSticky(root, root * root !== square), (exponent - shift) / 2 - 1, format, mode);
}

/** Rounds a non-zero `integer * 2^exponent`. */
export function round(integer: bigint, exponent: number, format: Format, mode: Rounding): Rounded {
  const negative = integer < 0n;
  const magnitude = abs(integer);
  const unboundedUnit = exponent + bitLength(magnitude) - format.precision;
  const unit = Math.max(unboundedUnit, format.minExponent - format.precision + 1);
  const { kept, inexact } = dropBits(magnitude, unit - exponent, negative, mode);

  let value = Number(kept) * 2 ** unit;
  let flags = inexact ? Flag.Inexact : 0;
  if (value > format.largest) {
    const stopsShort = mode === Rounding.TowardZero || mode === (negative ? Rounding.Up : Rounding.Down);
    value = stopsShort ? format.largest : Infinity;
    flags = Flag.Overflow | Flag.Inexact;
  } else if (inexact && unit !== unboundedUnit) {
    // Tininess is judged after rounding, as if the exponent had no lower limit.
    const unbounded = dropBits(magnitude, unboundedUnit - exponent, negative, mode).kept;
    if (bitLength(unbounded) + unboundedUnit <= format.minExponent) flags |= Flag.Underflow;
  }
  return { value: negative ? -value : value, flags };
}

function dropBits(
  magnitude: bigint,
  count: number,
  negative: boolean,
  mode: Rounding,
): { kept: bigint; inexact: boolean } {
  const kept = magnitude >> BigInt(count);
  const dropped = count > 0 ? BigInt.asUintN(count, magnitude) : 0n;
  if (dropped === 0n) return { kept, inexact: false };
  const half = 1n << BigInt(count - 1);
  let away = mode === (negative ? Rounding.Down : Rounding.Up);
  if (mode === Rounding.NearestAway) away = dropped >= half;
  if (mode === Rounding.NearestEven) away = dropped > half || (dropped === half && (kept & 1n) === 1n);
  return { kept: away ? kept + 1n : kept, inexact: true };
}

/** Appends a bit that says whether anything non-zero follows. */
function withSticky(magnitude: bigint, hasRest: boolean): bigint {
  return (magnitude << 1n) | (hasRest ? 1n : 0n);
}

function bitLength(magnitude: bigint): number {
  const digits = magnitude.toString(16);
  return 4 * digits.length + 28 - Math.clz32(parseInt(digits[0], 16));
}

/** A finite number as `integer * 2^exponent`. */
function unpack(value: number): { integer: bigint; exponent: number } {
  if (value === 0) return { integer: 0n, exponent: 0 };
  // The logarithm may be off by one, so leave bits to spare; scaling by a power of two is exact.
  const exponent = Math.max(Math.floor(Math.log2(Math.abs(value))) - 54, -1074);
  return { integer: BigInt(value / 2 ** exponent), exponent };
}
