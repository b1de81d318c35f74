import type { StressName } from './every-key-workloads.js';

/** Where to look for a key's effect. No hint excuses a key. */
export interface Hint {
  /** Settings of both runs, which therefore still differ in the key alone. */
  set?: string[];
  value?: string | number;
  workload?: StressName;
}

const FETCH_A_PAGE_AHEAD = ['=next-line', '.distance=64', '.stopAtPage=false'].map(
  (end) => `l1i.prefetcher${end}`,
);

/**
 * Every row that matches applies, and later ones win. Prefetcher parameters are `LEVEL.prefetcher.NAME.KEY`.
 * Each value of a choice is looked up as `KEY=VALUE`.
 */
const HINTS: [RegExp, Hint][] = [
  [/^core\.branch\./, { workload: 'branches' }],
  [/^core\.branch\.trainAtCommit/, { workload: 'dataProgram' }],
  [/^core\.latency\.(?!forward)/, { workload: 'program' }],
  [/^core\.decodedCache\.(?!entries)/, { set: ['core.decodedCache.entries=64'] }],
  [/^core\.orderingFlush/, { workload: 'locks' }],
  [/^core\.(blockOnFullMshrs|postedStores)/, { workload: 'stores', set: ['l1d.mshrs=1'] }],
  [/^translation\.itlb\.entries/, { value: 8 }],
  [/^translation\.itlb\.waiters/, { value: 1 }],
  [/^translation\.itlb\.(mshrs|waiters)/, { set: FETCH_A_PAGE_AHEAD }],
  // A changed size would be refused along with the cache.
  [/^l2\.enabled/, { set: ['l2.size=512KiB'] }],
  ...['l1i', 'l1d', 'l2', 'llc'].map((level): [RegExp, Hint] => [
    new RegExp(`^${level}\\.prefetch(Queue|Latency)`),
    { set: [`${level}.prefetcher=next-line`, `${level}.prefetcher.degree=8`] },
  ]),
  [/^(l1d|l2|llc)\.prefetcher/, { workload: 'streams' }],
  [/\.prefetcher\.(ip-)?stride\.sets/, { set: ['l2.prefetcher.ways=1'], value: 1 }],
  [/\.prefetcher\.(ip-)?stride\.ways/, { set: ['l2.prefetcher.sets=1'] }],
  [/\.best-offset\.badScore/, { set: ['l2.prefetcher.roundMax=4'] }],
  [/\.best-offset\.bandwidth/, { set: ['l2.prefetcher.lowScore=31'] }],
  [/^(interconnect\.|llc\.(banks|interleave))/, { workload: 'mix' }],
  [/^mix\./, { workload: 'unevenMix', set: ['translation.faultCycles=200'] }],
  [/^interconnect\.columns/, { value: 1 }],
  [/^interconnect\.creditLatency/, { set: ['interconnect.buffers=1'] }],
  // Capacity decides which frames a shuffle gives, and those matter where a way is larger than a page.
  [/^memory\.(size|rows)/, { set: ['translation.placement=shuffled', 'llc.ways=1'] }],
  [/^memory\.tCS/, { set: ['memory.ranks=2'] }],
  [/^os\./, { workload: 'threads' }],
  [/^os\.timeSlice/, { value: 100 }],
  [/^os\.memoryLimit/, { workload: 'large', value: '1MiB' }],
  [/^os\.fileWriteLimit/, { workload: 'program', value: 0 }],
];

/** Each file in `hints/` exports further rows as its default. */
const FURTHER = Object.values(import.meta.glob('./hints/*.ts', { eager: true, import: 'default' })).flat();

export function hintFor(key: string) {
  const hints = [...HINTS, ...(FURTHER as typeof HINTS)]
    .filter(([pattern]) => pattern.test(key))
    .map(([, hint]) => hint);
  const merged: Hint = Object.assign({}, ...hints);
  return { ...merged, set: hints.flatMap(({ set }) => set ?? []) };
}
