import { parseCount } from '../kernel/quantities.js';
import type { Item } from '../scenario/yaml/tree.js';
import type { Written } from './experiment.js';

export function written(item: Item, text = item.text()): Written {
  return { text, where: `${item.where.file}:${item.where.line}` };
}

export function readCount(item: Item, least: number): number {
  const count = parseCount(item.text());
  if (count !== null && count >= least) return count;
  return item.fail(
    `expected a whole number from ${least} up, such as 2000, 500k or 10M, not "${item.text()}".`,
  );
}

/** A machine's keys may be dotted or nested. */
export function dottedEntries(item: Item | undefined, prefix = ''): { key: string; item: Item }[] {
  return (item?.entries() ?? []).flatMap(({ key, item: value }) =>
    value.kind === 'map' ? dottedEntries(value, `${prefix}${key}.`) : [{ key: prefix + key, item: value }],
  );
}

/** A list is a stack of prefetchers or the like. */
export function settingValue(item: Item): string {
  return item
    .list()
    .map((part) => part.text())
    .join(',');
}
