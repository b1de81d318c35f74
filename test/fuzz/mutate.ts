// Small random changes to good inputs, of bytes, of text and of data.
import type { Random } from '../../src/kernel/random.js';

const EDGE_WORDS = [0, 1, 0x7f, 0x80, 0xff, 0x7fff, 0xffff, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff];
const ODD_NUMBERS = [0, 1, -1, 0.5, 3, 64, 65_536, 2 ** 31, 2 ** 32, 2 ** 53 - 1, 1e300];
const ODD_VALUES = [
  ...ODD_NUMBERS,
  null,
  true,
  '',
  'x',
  '../x',
  '__proto__',
  'constructor',
  [],
  [[]],
  [0],
  {},
];
const ODD_WORDS = [
  ...ODD_NUMBERS.map(String),
  ...[
    '',
    '~',
    '[]',
    '{}',
    '&a [*a]',
    '*a',
    '!!binary',
    '<<',
    '? x',
    '|',
    '"',
    '(',
    '-',
    '0x',
    '1B',
    '.nan',
    '\0',
  ],
  ...['__proto__', 'constructor', 'toString', '1/0', '1 << 99', '('.repeat(5000), '['.repeat(5000), '😀'],
];

export const pick = <T>(random: Random, list: readonly T[]) => list[random.below(list.length)];

function times<T>(random: Random, start: T, change: (value: T) => T) {
  let value = change(start);
  while (random.below(2) === 0) value = change(value);
  return value;
}

/** Headers and indices lie near the two ends, so half of the changes do. */
export function mutateBytes(random: Random, good: Uint8Array) {
  return times(random, Buffer.from(good), (bytes) => {
    const near = random.below(Math.min(bytes.length, 300));
    const at = pick(random, [
      near,
      bytes.length - 1 - near,
      random.below(bytes.length),
      random.below(bytes.length),
    ]);
    const span = 1 + random.below(16);
    const kind = random.below(12);
    if (kind === 0) return bytes.subarray(0, at);
    if (kind === 1) return Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + span)]);
    if (kind === 2) return Buffer.concat([bytes.subarray(0, at + span), bytes.subarray(at)]);
    if (kind < 6 && at >= 0 && at + 4 <= bytes.length) bytes.writeUInt32LE(pick(random, EDGE_WORDS), at & ~3);
    else bytes[at] = kind < 9 ? bytes[at] ^ (1 << random.below(8)) : random.below(256);
    return bytes;
  });
}

export function mutateText(random: Random, good: string) {
  return times(random, good, (text) => {
    // Another number leaves the syntax whole, and so gets further.
    if (random.below(2) === 0) {
      const { 0: old, index } = pick(random, [...text.matchAll(/\b\d+\b|$/g)]);
      return text.slice(0, index) + pick(random, ODD_NUMBERS) + text.slice(index + old.length);
    }
    const pieces = text.split(random.below(4) === 0 ? /(?<=\n)/ : /(\w+)/);
    const at = random.below(pieces.length);
    const other = pick(random, pieces.length > 2 && at % 2 === 1 ? pieces.filter((_, i) => i % 2) : pieces);
    pieces[at] = pick(random, ['', other, other, pieces[at] + other, pick(random, ODD_WORDS)]);
    return pieces.join('');
  });
}

/** Replaces, drops or swaps values at any depth. What it leaves alone is shared with `good`. */
export function mutateData(random: Random, good) {
  const change = (value, depth: number) => {
    const isHolder = typeof value === 'object' && value !== null && !ArrayBuffer.isView(value);
    const keys = isHolder ? Object.keys(value) : [];
    if (keys.length === 0 || random.below(depth === 0 ? 100 : 10) === 0)
      return pick(random, typeof value === 'number' && random.below(3) > 0 ? ODD_NUMBERS : ODD_VALUES);
    const copy = Array.isArray(value) ? [...value] : { ...value };
    const key = pick(random, keys);
    const kind = random.below(12);
    if (kind === 0 && Array.isArray(copy)) copy.splice(Number(key), 1);
    else if (kind === 0) Reflect.deleteProperty(copy, key);
    else copy[key] = kind === 1 ? value[pick(random, keys)] : change(value[key], depth + 1);
    return copy;
  };
  return times(random, good, (value) => change(value, 0));
}
