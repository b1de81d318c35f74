import { type ClientLoad, LOAD_LIMITS } from '../../workload/traffic/client-load.js';
import type { Item } from '../yaml/tree.js';
import type { Values } from './values.js';

export const CLIENT_KEYS = [
  'outstanding',
  'requests',
  'start',
  'interval',
  'stride',
  'writes',
  'side',
  'memories',
] as const;

/** Words that stand where a parameter could. */
export const RESERVED = ['unlimited', 'random', 'map', 'rotate', 'from', 'to', 'data', 'instruction'];

const MAX_WEIGHT = 1e6;
const MAX_MEMORIES = 256;

type ClientKey = (typeof CLIENT_KEYS)[number];

const READERS: { [Key in ClientKey]: (values: Values, item: Item) => ClientLoad[Key] } = {
  outstanding: (values, item) => limit(values, 'outstanding', item, LOAD_LIMITS.outstanding),
  requests: (values, item) => limit(values, 'requests', item, LOAD_LIMITS.requests),
  start: (values, item) => values.count('start', item, 0, LOAD_LIMITS.cycles),
  interval,
  stride: (values, item) =>
    values.word(item, ['random']) ? 0 : values.count('stride', item, 1, LOAD_LIMITS.stride, ', or random'),
  writes: (values, item) => values.amount('writes', item, 1),
  side: (values, item) =>
    values.word(item, ['data', 'instruction'] as const) ?? item.fail('side must be data or instruction.'),
  memories,
};

/** Only the keys that are given, so that it can be laid over the defaults. */
export function readClient(values: Values, items: Partial<Record<ClientKey, Item>>): Partial<ClientLoad> {
  return Object.fromEntries(
    CLIENT_KEYS.flatMap((key) => {
      const item = items[key];
      return item ? [[key, values.chosen<unknown>(item, (each) => READERS[key](values, each))]] : [];
    }),
  );
}

function limit(values: Values, what: string, item: Item, max: number): number | null {
  return values.word(item, ['unlimited']) ? null : values.count(what, item, 0, max, ', or unlimited');
}

function interval(values: Values, item: Item): ClientLoad['interval'] {
  const cycles = (each: Item): number => values.count('an interval', each, 1, LOAD_LIMITS.cycles);
  if (item.kind === 'map') {
    const ends = item.keys(['from', 'to'], ['from', 'to']);
    const [from, to] = [cycles(ends.from), cycles(ends.to)];
    return from <= to ? { from, to } : item.fail(`from (${from}) is above to (${to}); swap them.`);
  }
  const list = item.list();
  if (list.length === 0 || list.length > LOAD_LIMITS.intervals)
    item.fail(`interval takes 1 to ${LOAD_LIMITS.intervals} values, or "{ from: 1, to: 64 }".`);
  return list.map(cycles);
}

function memories(values: Values, item: Item): ClientLoad['memories'] {
  const rule = values.word(item, ['map', 'rotate'] as const);
  if (rule !== undefined) return rule;
  if (item.kind !== 'list' || item.list().length > MAX_MEMORIES)
    item.fail('memories must be map, rotate or a list with a weight for each memory, such as [1, 3].');
  const weights = item.list().map((weight) => values.amount('a weight', weight, MAX_WEIGHT));
  return weights.some((weight) => weight > 0) ? weights : item.fail('give some memory a weight above 0.');
}
