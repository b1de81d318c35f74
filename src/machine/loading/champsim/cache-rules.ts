import { Page } from '../../../ports/cache.js';
import type { ChampSimConfig } from './config.js';
import { DEFAULTS } from './defaults.js';
import { sumOf, type Rules } from './rule.js';

/** Where a cache with no frequency of its own takes it from; the others take the core's. */
const UPPER_LEVELS: Record<string, string | undefined> = { L2C: 'L1D', LLC: 'L2C', STLB: 'DTLB' };

const ORIGINS = new Map([
  ['LOAD', ['fetch', 'load']],
  ['RFO', ['store', 'atomic']],
  ['PREFETCH', ['prefetch']],
  ['WRITE', []],
  ['TRANSLATION', ['page-walk']],
]);
const L1_ORIGINS = new Map([...ORIGINS, ['RFO', ['atomic']], ['WRITE', ['store']]]);

function isGiven(config: ChampSimConfig, cache: string, key: string): boolean {
  return config.has(`${cache}.${key}`) || config.has(`${cache}.log2_${key}`);
}

function dimension(config: ChampSimConfig, cache: string, key: 'size' | 'sets' | 'ways'): number {
  if (config.has(`${cache}.log2_${key}`)) return 2 ** config.count(`${cache}.log2_${key}`);
  return key === 'size' ? config.size(`${cache}.size`) : config.count(`${cache}.${key}`, 1);
}

/** As in ChampSim, `sets` wins over `size`, and the sets are rounded up to a power of two. */
function entries(config: ChampSimConfig, cache: string, entryBytes: number): number {
  const ways = dimension(config, cache, 'ways');
  const bySize = isGiven(config, cache, 'size') && !isGiven(config, cache, 'sets');
  if (!bySize && config.has(`${cache}.size`))
    config.note(`${cache}.size`, 'is ignored, as sets is given too');
  const sets = bySize
    ? Math.max(1, Math.floor(dimension(config, cache, 'size') / ways / entryBytes))
    : dimension(config, cache, 'sets');
  const rounded = 2 ** Math.ceil(Math.log2(sets));
  const key = `${cache}.${bySize ? 'size' : 'sets'}`;
  if (rounded !== sets && config.has(key))
    config.note(key, `is rounded up to ${rounded} sets, as in ChampSim`);
  return rounded * ways;
}

function frequency(config: ChampSimConfig, cache: string | undefined): number {
  if (cache === undefined) return config.decimal('frequency');
  const key = `${cache}.frequency`;
  return config.has(key) ? config.decimal(key) : frequency(config, UPPER_LEVELS[cache]);
}

/** ChampSim splits a latency into the tag check and the fill, which only a miss pays. In core cycles. */
function latencies(config: ChampSimConfig, cache: string): { tag: number; fill: number } {
  const scale = config.decimal('frequency') / frequency(config, cache);
  const total = Math.max(2, config.count(`${cache}.latency`));
  const part = (key: string, fallback: number): number => (config.has(key) ? config.count(key) : fallback);
  const fill = part(`${cache}.fill_latency`, Math.ceil(total / 2));
  const tag = part(`${cache}.hit_latency`, Math.max(0, total - fill));
  return { tag: Math.round(tag * scale), fill: Math.round(fill * scale) };
}

/** How many cycles the file adds to the fill of a cache. */
function fillChange(config: ChampSimConfig, cache: string): number {
  return latencies(config, cache).fill - Math.ceil(Number(DEFAULTS.get(`${cache}.latency`)) / 2);
}

function noteLostFill(config: ChampSimConfig, cache: string, text: string): void {
  const key = ['fill_latency', 'latency', 'frequency']
    .map((name) => `${cache}.${name}`)
    .find((name) => config.has(name));
  if (key !== undefined && fillChange(config, cache) !== 0) config.note(key, text);
}

function prefetchers(config: ChampSimConfig, cache: string): string[] {
  return config.names(`${cache}.prefetcher`).filter((name) => name !== 'no');
}

function origins(config: ChampSimConfig, cache: string): string | undefined {
  if (prefetchers(config, cache).length === 0) return undefined;
  const key = `${cache}.prefetch_activate`;
  const table = cache.startsWith('L1') ? L1_ORIGINS : ORIGINS;
  const types = config.names(key);
  if (types.join() === DEFAULTS.get(key)) return undefined;
  if (table === ORIGINS && types.includes('WRITE'))
    config.note(key, 'has WRITE, but no prefetcher here sees write-backs');
  const rule = `takes ${[...table.keys()].join(', ')}`;
  return [...new Set(types.flatMap((type) => table.get(type) ?? config.refuse(key, rule)))].join();
}

/** A miss in the cache `above` pays its fill on the way back, so here that is part of this level's latency. */
function cacheRules(level: string, cache: string, above?: string): Rules {
  return {
    [`${level}.ways`]: (config) => dimension(config, cache, 'ways'),
    [`${level}.size`]: (config) =>
      entries(config, cache, config.size('block_size')) * config.size('block_size'),
    [`${level}.latency`]: (config) =>
      latencies(config, cache).tag + (above ? latencies(config, above).fill : 0),
    [`${level}.prefetchLatency`]: (config) => latencies(config, cache).tag,
    [`${level}.mshrs`]: sumOf(`${cache}.mshr_size`),
    [`${level}.replacement`]: (config) => config.names(`${cache}.replacement`).join(),
    [`${level}.prefetcher`]: (config) => prefetchers(config, cache).join() || 'none',
    [`${level}.prefetcher.origins`]: (config) => origins(config, cache),
    [`${level}.prefetchQueue`]: (config) => {
      const size = config.count(`${cache}.pq_size`);
      return size === 0 && prefetchers(config, cache).length === 0 ? undefined : size;
    },
  };
}

function tlbRules(tlb: string): Rules {
  const section = `translation.${tlb.toLowerCase()}`;
  return {
    [`${section}.ways`]: (config) => dimension(config, tlb, 'ways'),
    [`${section}.mshrs`]: sumOf(`${tlb}.mshr_size`),
    [`${section}.entries`]: (config) => {
      if (prefetchers(config, tlb).length > 0)
        config.refuse(`${tlb}.prefetcher`, 'must be no: a TLB has none here');
      if (config.names(`${tlb}.replacement`).join() !== 'lru')
        config.refuse(`${tlb}.replacement`, 'must be lru, the only policy of a TLB here');
      return entries(config, tlb, Page.Bytes);
    },
  };
}

/** Warns of changes to a fill latency that no key of ours can carry. */
export function noteLostFills(config: ChampSimConfig): void {
  noteLostFill(config, 'STLB', 'changes the look-up alone: the fill that follows a walk has no setting here');
  if (fillChange(config, 'L1I') !== fillChange(config, 'L1D'))
    noteLostFill(config, 'L1I', "changes hits alone: an L1I miss pays the L1D's fill latency here");
}

export const cacheAndTlbRules: Rules = {
  lineSize: (config) => config.size('block_size'),
  ...cacheRules('l1i', 'L1I'),
  ...cacheRules('l1d', 'L1D'),
  ...cacheRules('l2', 'L2C', 'L1D'),
  ...cacheRules('llc', 'LLC', 'L2C'),
  'llc.requestQueue': sumOf('LLC.rq_size'),
  'memory.controllerLatency': (config) => latencies(config, 'LLC').fill,
  ...tlbRules('ITLB'),
  ...tlbRules('DTLB'),
  ...tlbRules('STLB'),
  'translation.stlb.latency': (config) => latencies(config, 'STLB').tag,
};
