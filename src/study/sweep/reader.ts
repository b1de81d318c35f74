import { grouped } from '../../analysis/report-text.js';
import { formatBytes, parseBytes } from '../../kernel/quantities.js';
import { fold } from '../../machine/loading/tree.js';
import { keyword, type Item } from '../../scenario/yaml/tree.js';
import { dottedEntries, readCount, settingValue, written } from '../item-values.js';
import {
  combinationsIn,
  MAX_COMBINATIONS,
  MAX_EXAMINED,
  MAX_SWEPT_VARIANTS,
  type Axis,
  type Grid,
  type Sweep,
} from './sweep.js';

const SWEEP_KEYS = ['grid', 'sample', 'seed', 'budget'] as const;
const RANGE = /^(-?\d+) ?([kmg]i?b)? ?\.\. ?(-?\d+) ?([kmg]i?b)?(?: +(by|times) +(\d+) ?([kmg]i?b)?)?$/i;

/** A later layer's keys replace an earlier one's. */
export function readSweep(layers: (Item | undefined)[]): Sweep | undefined {
  const given = layers.filter((layer) => layer !== undefined);
  const place = given.at(-1);
  if (place === undefined) return undefined;
  const items = given.map((layer) => layer.keys(SWEEP_KEYS)).reduce((all, own) => ({ ...all, ...own }));
  const grid = items.grid ?? place.fail('"grid" is missing here.');
  const grids = grid.list().map(readGrid);
  if (grids.length === 0) grid.fail('give at least one key, as "KEY: [A, B]".');
  const { sample, seed, budget } = items;
  const sweep = {
    where: written(grid, '').where,
    grids,
    sample: sample && !keyword(sample.text(), ['all']) ? readCount(sample, 1) : null,
    seed: seed ? readCount(seed, 0) : 1,
    budgetBits: budget ? 8 * readBudget(budget) : null,
  };
  if (seed && !sample) seed.fail('this seed is for drawing a sample; add "sample: N" or leave it out.');
  if ((sweep.sample ?? 0) > MAX_SWEPT_VARIANTS)
    sample?.fail(`a sample has at most ${grouped(MAX_SWEPT_VARIANTS)} variants.`);
  checkSize(sweep, grid);
  return sweep;
}

function checkSize({ grids, sample, budgetBits }: Sweep, place: Item): void {
  const count = combinationsIn(grids);
  if (count > MAX_COMBINATIONS) place.fail('a sweep has at most 10^15 combinations; give fewer values.');
  const most = budgetBits === null ? MAX_SWEPT_VARIANTS : MAX_EXAMINED;
  if (sample === null && count > most) {
    place.fail(
      `this makes ${grouped(count)} combinations, and the limit is ${grouped(most)}; ` +
        'add "sample: N" or give fewer values.',
    );
  }
}

function readBudget(item: Item): number {
  return parseBytes(item.text()) ?? item.fail(`expected a size such as 512B or 8KiB, not "${item.text()}".`);
}

function readGrid(item: Item): Grid {
  const grid: Grid = [];
  for (const { key, item: values } of dottedEntries(item)) {
    if (grid.some((axis) => fold(axis.key) === fold(key))) values.fail(`"${key}" is given twice.`);
    grid.push(readAxis(key, values));
  }
  return grid.length > 0 ? grid : item.fail('give at least one key, as "KEY: [A, B]".');
}

function readAxis(key: string, item: Item): Axis {
  if (item.kind === 'text' && item.text().includes(','))
    item.fail(
      `write [${item.text()}] to try each value, or [[${item.text()}]] for one value that is a list.`,
    );
  const values = item
    .list()
    .flatMap((each) => valuesOf(each).map((text) => [text, written(each, text)] as const));
  if (values.length === 0) item.fail(`give "${key}" at least one value.`);
  return { key, values: [...new Map(values).values()] };
}

function valuesOf(item: Item): string[] {
  const text = settingValue(item);
  if (text === '') item.fail('a value is missing here.');
  return text.includes('..') ? rangeOf(item, text) : [text.replace(/(?<=\w) *\+ *(?=[a-z])/gi, ',')];
}

function rangeOf(item: Item, text: string): string[] {
  const refuse = (): never =>
    item.fail(`expected a rising range such as 1..8, 0..60 by 20 or 64KiB..1MiB times 2, not "${text}".`);
  const [, from, fromUnit, to, toUnit, kind = 'by', by = '1', byUnit] = RANGE.exec(text) ?? refuse();
  const amount = (digits: string, unit?: string): number => Number(digits) * (parseBytes(`1${unit}`) ?? 1);
  const [first, last, step] = [amount(from, fromUnit), amount(to, toUnit), amount(by, byUnit)];
  const next = (value: number): number => (fold(kind) === 'times' ? value * step : value + step);
  if (first > last || next(first) <= first || (fold(kind) === 'times' && first < 0)) refuse();
  const values: string[] = [];
  for (let value = first; value <= last; value = next(value)) {
    if (values.length === MAX_EXAMINED)
      item.fail(
        `a range has at most ${grouped(MAX_EXAMINED)} values; add a step, as in "by 64" or "times 2".`,
      );
    values.push(fromUnit || toUnit ? formatBytes(value).replace(' ', '') : String(value));
  }
  return values;
}
