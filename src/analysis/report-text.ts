/** Control characters, and those that reorder or break lines. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const MAGNITUDES = ['', 'k', 'M', 'B', 'T'];
const COLUMN_GAP = '  ';

/** Keeps a name from a user or a guest from steering the terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

export function shortened(text: string, width: number): string {
  const characters = [...text];
  return characters.length <= width ? text : `${characters.slice(0, Math.max(0, width - 3)).join('')}...`;
}

/** 1,234,567. `toLocaleString` would load locale data, which costs more than the rest of the report. */
export function grouped(count: number): string {
  return count.toFixed(0).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** 1.23M */
export function compact(count: number): string {
  let magnitude = 0;
  for (; count >= 999.5 && magnitude < MAGNITUDES.length - 1; magnitude++) count /= 1000;
  const decimals = magnitude === 0 || count >= 99.95 ? 0 : count >= 9.995 ? 1 : 2;
  return count.toFixed(decimals) + MAGNITUDES[magnitude];
}

export function ratio(part: number, whole: number): string {
  return whole > 0 ? (part / whole).toFixed(2) : '-';
}

export function percent(part: number, whole: number): string {
  return whole > 0 ? `${((100 * part) / whole).toFixed(1)}%` : '-';
}

/** Aligned lines. The first `textColumns` columns are set to the left, and the rest to the right. */
export function table(rows: string[][], textColumns = 1): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((max, row) => Math.max(max, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join(COLUMN_GAP).trimEnd());
}

/** The lowest, the median and the highest of some items, each with that word. */
export function spreadOf<Item>(items: readonly Item[], rank: (item: Item) => number): [string, Item][] {
  const ranked = items.toSorted((a, b) => rank(a) - rank(b));
  const places = { lowest: 0, median: ranked.length >> 1, highest: ranked.length - 1 };
  return Object.entries(places).map(([label, place]) => [label, ranked[place]]);
}
