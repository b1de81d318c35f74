import { sum, type Figure } from '../../analysis/metrics/figures.js';
import { fold } from '../../machine/loading/tree.js';
import type { MachineConfig } from '../../machine/schema.js';
import { storageOf } from '../../machine/storage.js';
import type { Catalogue } from '../../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel } from '../../prefetch/prefetcher.js';
import { keysOf, type Sweep } from './sweep.js';

/** The caches whose capacity a sweep varies. Were it free, the largest would win every time. */
export function resizedLevels(sweep: Sweep): CacheLevel[] {
  const keys = keysOf(sweep).map(fold);
  const deciding = (level: CacheLevel): string[] => [
    `${level}.size`,
    `${level}.enabled`,
    `${level}.holdslines`,
  ];
  return CACHE_LEVELS.filter((level) => deciding(level).some((key) => keys.includes(key)));
}

/** Bits for each core. Null if a plug-in does not say what it stores. */
export function sweptStorage(sweep: Sweep, machine: MachineConfig, catalogue: Catalogue): Figure {
  const { bitsPerCore } = storageOf(machine, catalogue);
  const bytes = sum(resizedLevels(sweep).map((level) => capacityOf(machine, level)));
  return bitsPerCore === null ? null : bitsPerCore + 8 * bytes;
}

function capacityOf(machine: MachineConfig, level: CacheLevel): number {
  if (level === 'llc') return machine.llc.holdsLines ? machine.llc.size / machine.cores : 0;
  return level === 'l2' && !machine.l2.enabled ? 0 : machine[level].size;
}
