import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatBytes, parseBytes, parseCount } from '../../src/kernel/quantities.js';

describe('parseCount', () => {
  it.each([
    ['0', 0],
    ['500k', 500_000],
    ['10M', 10_000_000],
    [' 10 m ', 10_000_000],
    ['1B', 1e9],
    ['1.5M', 1_500_000],
    ['4.1M', 4_100_000],
    ['1_000', 1000],
    ['1e6', 1e6],
    ['2.5E+3k', 2_500_000],
    ['4.0', 4],
    ['0x1B', 27],
  ])('reads %j', (text, value) => expect(parseCount(text)).toBe(value));

  it.each([
    '',
    'k',
    '-1',
    '1.5',
    '1,5M',
    '1.000',
    '1__0',
    '1 0',
    '32KiB',
    '1e30',
    'Infinity',
    '1constructor',
  ])('refuses %j', (text) => expect(parseCount(text)).toBeNull());
});

describe('sizes', () => {
  it.each([
    ['64', 64],
    ['64B', 64],
    ['64 bytes', 64],
    ['32KiB', 32_768],
    ['32 kb', 32_768],
    ['32k', 32_768],
    ['2MiB', 2_097_152],
    ['1.25 MB', 1_310_720],
    ['8GiB', 8_589_934_592],
  ])('reads %j', (text, value) => expect(parseBytes(text)).toBe(value));

  it.each(['', 'KiB', '-1k', '0.1k', '2 MiBs', '3ib', '1e20'])('refuses %j', (text) => {
    expect(parseBytes(text)).toBeNull();
  });

  it('prints the largest exact unit', () => {
    const sizes = [0, 1000, 49_152, 1_310_720, 1_049_600];
    expect(sizes.map(formatBytes)).toEqual(['0 B', '1000 B', '48 KiB', '1.25 MiB', '1025 KiB']);
  });

  it('reads back what it prints', () => {
    const sizes = fc.tuple(fc.nat(5000), fc.nat(36)).map(([count, shift]) => count * 2 ** shift);
    fc.assert(
      fc.property(sizes, (size) => parseBytes(formatBytes(size)) === size),
      { seed: 1 },
    );
  });
});
