import { HardLoadScheduler } from '../core/out-of-order/hard-loads/hard-load-scheduler.js';
import { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel } from '../prefetch/prefetcher.js';
import { TREE_LEVEL } from '../prefetch/realtime/definition.js';
import { treePrefetcher, treePrefetchingOf } from '../prefetch/realtime/registry.js';
import { cacheFacts, prefetcherCopies, throttleFacts, treeFacts } from './facts.js';
import type { MachineConfig } from './schema.js';

/** Null where a plug-in does not say. */
export interface StorageBits {
  totalBits: number | null;
  bitsPerCore: number | null;
}

export interface MechanismStorage extends StorageBits {
  level: CacheLevel | typeof TREE_LEVEL | 'core';
  kind: 'prefetcher' | 'throttle' | 'scheduler';
  name: string;
  copies: number;
}

export interface Storage extends StorageBits {
  mechanisms: MechanismStorage[];
}

/** The state that a machine's prefetchers, throttles and hard-load scheduling add to it. */
export function storageOf(machine: MachineConfig, catalogue = new Catalogue()): Storage {
  const share = (bits: number): StorageBits =>
    Number.isFinite(bits)
      ? { totalBits: bits, bitsPerCore: bits / machine.cores }
      : { totalBits: null, bitsPerCore: null };

  const mechanisms: MechanismStorage[] = [];
  for (const level of CACHE_LEVELS) {
    const copies = prefetcherCopies(machine, level);
    for (const { name, parameters } of machine[level].prefetcher) {
      const bits = catalogue.prefetcher(name).storageBits(parameters, cacheFacts(machine, level));
      mechanisms.push({ level, kind: 'prefetcher', name, copies, ...share(bits * copies) });
    }
    for (const { name, parameters } of machine[level].throttle) {
      const bits = catalogue.throttle(name).storageBits(parameters, throttleFacts(machine, level, catalogue));
      mechanisms.push({ level, kind: 'throttle', name, copies: 1, ...share(bits) });
    }
  }
  const atRoot = treePrefetchingOf(machine.interconnect.prefetcher);
  if (atRoot !== null) {
    const { name, parameters } = atRoot;
    const bits = treePrefetcher(name).storageBits(parameters, treeFacts(machine));
    mechanisms.push({ level: TREE_LEVEL, kind: 'prefetcher', name, copies: 1, ...share(bits) });
  }
  if (machine.core.select === 'hls') {
    const bits = HardLoadScheduler.storageBits(machine.core) * machine.cores;
    mechanisms.push({ level: 'core', kind: 'scheduler', name: 'hls', copies: machine.cores, ...share(bits) });
  }
  return { mechanisms, ...share(mechanisms.reduce((sum, { totalBits }) => sum + (totalBits ?? NaN), 0)) };
}
