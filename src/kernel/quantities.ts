const QUANTITY = /^\+?(\d+(?:_\d+)*(?:\.\d+)?|\.\d+)(?:e([+-]?\d{1,2}))?\s*([a-z]*)$/;
const HEXADECIMAL = /^0x[\da-f]+$/;
/** One thousand in much of Europe, and one elsewhere. */
const AMBIGUOUS = /^[1-9]\d{0,2}\.000$/;

const COUNT_EXPONENTS = new Map(Object.entries({ '': 0, k: 3, m: 6, b: 9, g: 9 }));
const BYTE_SUFFIX = /^(?:([kmgt])i?)?(?:b|bytes?)?$/;
const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

/** Reads `500k`, `1.5M`, `1B`, `1_000`, `1e6` or `0x40`. Null unless it is a whole number from 0 up. */
export function parseCount(text: string): number | null {
  return parseQuantity(text, (digits, exponent, suffix) => {
    const shift = COUNT_EXPONENTS.get(suffix);
    // Shifting the decimal exponent is exact, where 4.1 * 1e6 is not.
    return shift === undefined ? NaN : Number(`${digits}e${exponent + shift}`);
  });
}

/** Reads `64`, `32KiB`, `32 kb` or `1.5M`. K, KB and KiB all mean 1024, as they do in cache sizes. */
export function parseBytes(text: string): number | null {
  return parseQuantity(text, (digits, exponent, suffix) => {
    const unit = BYTE_SUFFIX.exec(suffix);
    if (unit === null) return NaN;
    const power = unit[1] === undefined ? 0 : 'kmgt'.indexOf(unit[1]) + 1;
    return Number(`${digits}e${exponent}`) * 1024 ** power;
  });
}

/** The size in the largest unit that shows it exactly with two decimals, so `parseBytes` reads it back. */
export function formatBytes(bytes: number): string {
  for (let power = BYTE_UNITS.length - 1; power > 0; power--) {
    const value = bytes / 1024 ** power;
    if (value >= 1 && Number.isInteger(value * 4)) return `${value} ${BYTE_UNITS[power]}`;
  }
  return `${bytes} B`;
}

function parseQuantity(
  text: string,
  scale: (digits: string, exponent: number, suffix: string) => number,
): number | null {
  const clean = text.trim().toLowerCase();
  const match = AMBIGUOUS.test(clean) ? null : QUANTITY.exec(clean);
  let value = NaN;
  if (HEXADECIMAL.test(clean)) value = Number(clean);
  else if (match !== null) value = scale(match[1].replaceAll('_', ''), Number(match[2] ?? 0), match[3]);
  return Number.isSafeInteger(value) ? value : null;
}
