import { dirname, resolve } from 'node:path';
import { readTextFile } from '../../kernel/text-file.js';
import { LocatedError, type SourceLine } from '../../scenario/builder/location.js';
import type { Item } from '../../scenario/yaml/tree.js';
import type { Slice } from '../experiment.js';
import { written } from '../item-values.js';

const KEYS = ['weights', 'simpoints', 'traces'] as const;
const WEIGHT = /^(\+?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) ?(%?)$/i;

/** A line of a file that SimPoint wrote. Without a cluster's number, lines pair up in their order. */
interface Row {
  value: string;
  cluster: string;
  where: SourceLine;
}

/** `weights: { WORKLOAD: WEIGHT }`, or SimPoint's two files and a pattern for the traces' names. */
export function readSlices(item: Item): Slice[] {
  const { weights, simpoints, traces } = item.keys(KEYS, ['weights']);
  if (weights.kind === 'map') (simpoints ?? traces)?.fail('this is for weights in a file; leave it out.');
  const slices =
    weights.kind === 'map'
      ? weights.entries().map(({ key, item: value }) => ({
          ...written(value, key),
          weight: weightOf(value.text(), value.where),
        }))
      : fromFiles(item.keys(KEYS, KEYS));
  const counted = slices.filter(({ weight }) => weight > 0);
  return counted.length > 0 ? counted : weights.fail('give at least one weight above 0.');
}

function fromFiles({ weights, simpoints, traces }: Record<(typeof KEYS)[number], Item>): Slice[] {
  const pattern = traces.text();
  if (!pattern.includes('*')) traces.fail('put * where the number of the interval goes, as in mcf-*B.xz.');
  const [intervals, shares] = [rowsOf(simpoints), rowsOf(weights)];
  if (intervals.length !== shares.length)
    weights.fail(
      `this has ${shares.length} weights, but ${simpoints.text()} has ${intervals.length} intervals.`,
    );
  return intervals.map(({ value, cluster, where }) => {
    if (!/^\d+$/.test(value))
      throw new LocatedError(where, `expected the number of an interval, not "${value}".`);
    const share = shares.find((row) => row.cluster === cluster);
    if (share === undefined) throw new LocatedError(where, `${weights.text()} has no cluster ${cluster}.`);
    return { ...written(traces, pattern.replaceAll('*', value)), weight: weightOf(share.value, share.where) };
  });
}

function rowsOf(item: Item): Row[] {
  const file = resolve(dirname(item.where.file), item.text());
  const text = item.blame(() => readTextFile(file, { kind: 'SimPoint file', asciiSyntax: true }));
  const rows = new Map<string, Row>();
  for (const [index, line] of text.split('\n').entries()) {
    const words = line.replace(/#.*/, '').match(/\S+/g);
    if (words === null) continue;
    const where = { file, line: index + 1 };
    const [value, cluster = String(rows.size)] = words;
    if (words.length > 2 || !/^\d+$/.test(cluster))
      throw new LocatedError(where, 'expected a value, and then at most the number of its cluster.');
    if (rows.has(cluster)) throw new LocatedError(where, `cluster ${cluster} is given twice.`);
    rows.set(cluster, { value, cluster, where });
  }
  return [...rows.values()];
}

function weightOf(text: string, where: SourceLine): number {
  const [, digits, percent] = WEIGHT.exec(text) ?? [];
  const weight = Number(digits) / (percent ? 100 : 1);
  if (Number.isFinite(weight)) return weight;
  throw new LocatedError(where, `expected a weight such as 0.25 or 25%, not "${text}".`);
}
