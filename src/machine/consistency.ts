import { bankCount, lineSizeOf } from '../cache/settings.js';
import { isPowerOfTwo } from '../kernel/bits.js';
import { InputError } from '../kernel/errors.js';
import { formatBytes } from '../kernel/quantities.js';
import type { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel } from '../prefetch/prefetcher.js';
import { cacheFacts } from './facts.js';
import type { MachineConfig } from './schema.js';
import { checkTree } from './tree/consistency.js';

const MAX_CACHE_LINES = 2 ** 25;
const MIN_LINE_SIZE = 16;
const TRAIN_AT_COMMIT = 'core.branch.trainAtCommit';
/** With fewer, the code of an LR/SC loop could push its data out of the L1D on every try. */
const MIN_INCLUDING_WAYS = 4;

/** Refuses machines whose keys are each in range but cannot hold together. */
export function checkConsistency(machine: MachineConfig, catalogue: Catalogue): void {
  checkTree(machine);
  const { decodedCache } = machine.core;
  requirePowerOfTwo('lineSize', machine.lineSize);
  requirePowerOfTwo('llc.banks', bankCount(machine.llc, machine.cores));
  requirePowerOfTwo('llc.interleave', machine.llc.interleave);
  requirePowerOfTwo('core.decodedCache.window', decodedCache.window);
  if (decodedCache.entries > 0) checkTable('core.decodedCache', decodedCache);
  checkTable('core.hls', machine.core.hls);
  for (const tlb of ['itlb', 'dtlb', 'stlb'] as const)
    checkTable(`translation.${tlb}`, machine.translation[tlb]);

  const isThere = { l1i: true, l1d: true, l2: machine.l2.enabled, llc: machine.llc.holdsLines };
  const levels = CACHE_LEVELS.filter((level) => isThere[level]);
  for (const level of ['l1i', 'l1d'] as const) checkLineSize(machine, level);
  for (const level of levels) checkCacheShape(machine, level);
  checkCompression(machine);
  checkPrefetchers(machine, catalogue);
  for (const level of ['l1i', 'l1d'] as const)
    checkBuffer(`${level}.prefetchBuffer`, machine[level].prefetchBuffer);
  const size = levels.reduce(
    (sum, level) => sum + machine[level].size * (level === 'llc' ? 1 : machine.cores),
    0,
  );
  if (size / machine.lineSize > MAX_CACHE_LINES) {
    const limit = formatBytes(MAX_CACHE_LINES * machine.lineSize);
    throw new InputError(`the caches add up to ${formatBytes(size)}; shrink them to at most ${limit} in all`);
  }
}

function checkLineSize(machine: MachineConfig, level: 'l1i' | 'l1d'): void {
  const key = `${level}.lineSize`;
  const own = lineSizeOf(machine[level], machine);
  if (own === machine.lineSize) return;
  requirePowerOfTwo(key, own);
  if (own < MIN_LINE_SIZE || own > machine.lineSize)
    throw new InputError(`${key} must be from ${MIN_LINE_SIZE} to lineSize, which is ${machine.lineSize}`);
  if (machine.l2.enabled && machine.l2.ways >= MIN_INCLUDING_WAYS) return;
  throw new InputError(
    `${key} is shorter than lineSize, which needs an L2 to include the L1s; ` +
      `set l2.enabled=true and l2.ways to ${MIN_INCLUDING_WAYS} or more, or ${key}=0`,
  );
}

function checkCompression({ l2 }: MachineConfig): void {
  if (l2.compression === 'none') return;
  if (l2.perfect)
    throw new InputError('l2.perfect has nothing to gain from compression; set l2.compression=none');
  if (l2.replacement !== 'lru')
    throw new InputError(`l2.compression=${l2.compression} evicts in LRU order only; set l2.replacement=lru`);
}

function checkPrefetchers(machine: MachineConfig, catalogue: Catalogue): void {
  const trainsEarly = machine.core.model === 'out-of-order' && !machine.core.branch.trainAtCommit;
  const perfect = (['ideal', 'infinite'] as const).find((key) => machine.l1i[key]);
  if (perfect !== undefined && machine.l1i.prefetcher.length > 0)
    throw new InputError(`l1i.${perfect} stands in place of a prefetcher; set l1i.prefetcher=none`);
  if (machine.l2.perfect && machine.l2.prefetcher.length > 0)
    throw new InputError('l2.perfect stands in place of a prefetcher; set l2.prefetcher=none');
  for (const level of CACHE_LEVELS) {
    for (const { name, parameters } of machine[level].prefetcher) {
      const definition = catalogue.prefetcher(name);
      const obstacle = definition.obstacle?.(parameters, cacheFacts(machine, level));
      if (obstacle !== undefined) throw new InputError(`${level}.prefetcher=${name} ${obstacle}`);
      if (definition.implies?.(parameters)[TRAIN_AT_COMMIT] === true && trainsEarly)
        throw new InputError(
          `${level}.prefetcher=${name} would see the outcomes of branches that have not executed; set ${TRAIN_AT_COMMIT}=true`,
        );
    }
  }
}

function requirePowerOfTwo(key: string, value: number): void {
  if (isPowerOfTwo(value)) return;
  throw new InputError(`${key} must be a power of two, not ${value}; try ${neighbours(value).join(' or ')}`);
}

function checkTable(key: string, { entries, ways }: { entries: number; ways: number }): void {
  if (isPowerOfTwo(entries / ways)) return;
  const fixes = neighbours(entries / ways).map((sets) => sets * ways);
  throw new InputError(
    `${key}: ${entries} entries in ${ways} ways do not make a power-of-two number of sets; ` +
      `set ${key}.entries to ${fixes.join(' or ')}, or change ${key}.ways`,
  );
}

function checkBuffer(key: string, { lines, ways }: { lines: number; ways: number }): void {
  if (lines === 0 || ways === 0 || isPowerOfTwo(lines / ways)) return;
  const fixes = neighbours(lines / ways).map((sets) => sets * ways);
  throw new InputError(
    `${key}: ${lines} lines in ${ways} ways do not make a power-of-two number of sets; ` +
      `set ${key}.lines to ${fixes.join(' or ')}, or ${key}.ways to 0 for a single set`,
  );
}

function checkCacheShape(machine: MachineConfig, level: CacheLevel): void {
  const { size, ways } = machine[level];
  const banks = level === 'llc' ? bankCount(machine.llc, machine.cores) : 1;
  const lineSize = lineSizeOf(machine[level], machine);
  const bytesPerSet = ways * lineSize * banks;
  if (isPowerOfTwo(size / bytesPerSet)) return;
  const shape = `${banks > 1 ? `${banks} banks of ` : ''}${ways} ways of ${lineSize}-byte lines`;
  const fixes = neighbours(size / bytesPerSet).map((sets) => formatBytes(sets * bytesPerSet));
  throw new InputError(
    `${level}: ${formatBytes(size)} in ${shape} does not make a power-of-two number of sets; ` +
      `set ${level}.size to ${fixes.join(' or ')}, or change ${level}.ways`,
  );
}

/** The powers of two on either side. */
function neighbours(value: number): number[] {
  const below = 2 ** Math.floor(Math.log2(value));
  return value < 1 ? [1] : [below, below * 2];
}
