import { sum } from '../metrics/figures.js';
import { grouped, percent, spreadOf, table } from '../report-text.js';
import { type ClientFigures, clientsIn, foreground } from './client-figures.js';

type Stats = Record<string, number>;

const MAX_ROWS = 8;
const TITLES = [
  'client',
  'leaf',
  'requests',
  'mean',
  'min',
  '25%',
  'median',
  '75%',
  'worst',
  'bound',
  'of bound',
];

export function hasTree(stats: Stats): boolean {
  return 'tree.client0.requests' in stats;
}

/** The latencies of each client that got a response, and what the memories did. Empty without a tree. */
export function treeLines(stats: Stats, cycles: number): string[] {
  if (!hasTree(stats)) return [];
  const clients = clientsIn(stats);
  const own = foreground(clients);
  if (own.length === 0) return ['tree: no request was answered'];
  const endless = clients.filter((client) => client.isEndless && !own.includes(client));
  return [
    ...table([TITLES, ...rowsOf(own)]),
    ...(own.length > MAX_ROWS ? [summary(`all ${own.length} clients`, own)] : []),
    ...(endless.length > 0 ? [summary(`${endless.length} in the background`, endless)] : []),
    memoryLine(stats, cycles),
    ...prefetchLines(stats, own),
  ];
}

/** Each client if they are few; else those that show the spread of the worst latencies. */
function rowsOf(clients: ClientFigures[]): string[][] {
  if (clients.length <= MAX_ROWS) return clients.map((client) => row(client, ''));
  return spreadOf(clients, ({ max }) => max).map(([label, client]) => row(client, ` (${label})`));
}

function row(figures: ClientFigures, label: string): string[] {
  const { client, leaf, requests, totalLatency, min, lowerQuartile, median, upperQuartile, max, bound } =
    figures;
  return [
    `${client}${label}`,
    String(leaf),
    grouped(requests),
    (totalLatency / requests).toFixed(1),
    ...[min, lowerQuartile, median, upperQuartile, max].map(grouped),
    bound === null ? 'none' : grouped(bound),
    percent(max, bound ?? 0),
  ];
}

function summary(name: string, clients: ClientFigures[]): string {
  const requests = sum(clients.map((client) => client.requests));
  if (requests === 0) return `${name}: no request was answered`;
  const mean = sum(clients.map(({ totalLatency }) => totalLatency)) / requests;
  const shares = clients.flatMap(({ max, bound }) => (bound === null ? [] : [max / bound]));
  const worst = grouped(Math.max(...clients.map(({ max }) => max)));
  const closest = shares.length === 0 ? 'no bound' : `at most ${percent(Math.max(...shares), 1)} of a bound`;
  return `${name}: ${grouped(requests)} requests, mean ${mean.toFixed(1)}, worst ${worst}, ${closest}`;
}

function prefetchLines(stats: Stats, own: ClientFigures[]): string[] {
  if (!('tree.prefetch.issued' in stats)) return [];
  const ofOwn = (name: string): number =>
    sum(own.map(({ client }) => stats[`tree.client${client}.prefetch.${name}`]));
  const others = stats['tree.prefetch.issued'] - ofOwn('issued');
  const fates = ['timely', 'late', 'useless'].map((name) => `${grouped(ofOwn(name))} ${name}`);
  return [
    `prefetches: ${grouped(ofOwn('issued'))} (${fates.join(', ')})` +
      (others > 0 ? `, and ${grouped(others)} for other clients` : ''),
    ...(own.every(({ bound }) => bound === null)
      ? ['no bound: this prefetcher takes memory time that no arbiter accounts for']
      : []),
  ];
}

function memoryLine(stats: Stats, cycles: number): string {
  let count = 0;
  while (`tree.memory${count}.requests` in stats) count++;
  const total = (name: string): number =>
    sum(Array.from({ length: count }, (_, memory) => stats[`tree.memory${memory}.${name}`]));
  const dummies = total('dummies') > 0 ? ` and ${grouped(total('dummies'))} dummies` : '';
  // A request is charged in full when it starts, so the last may reach past the end of the run.
  const busy = percent(Math.min(total('busyCycles'), count * cycles), count * cycles);
  const name = count === 1 ? 'memory' : `${count} memories`;
  return `${name}: ${grouped(total('requests'))} requests${dummies}; requests took ${busy} of the time`;
}
