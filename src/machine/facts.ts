import { bankCount, compressionDelay, lineSizeOf, type CacheSettings } from '../cache/settings.js';
import { Page } from '../ports/cache.js';
import type { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheFacts, type CacheLevel } from '../prefetch/prefetcher.js';
import type { TreeFacts } from '../prefetch/realtime/definition.js';
import type { ThrottleFacts } from '../prefetch/throttle/throttle.js';
import type { MachineConfig } from './schema.js';

/** How many copies of each prefetcher picked at `level` the machine has. */
export function prefetcherCopies({ cores, llc }: MachineConfig, level: CacheLevel): number {
  if (level !== 'llc' || llc.prefetchEngines === 'core') return cores;
  return bankCount(llc, cores) * (llc.prefetchEngines === 'bank' ? 1 : cores);
}

/** What one copy of a prefetcher is told. Copies at the LLC share its lines, so bits kept with them count once. */
export function cacheFacts(machine: MachineConfig, level: CacheLevel): CacheFacts {
  const { cores } = machine;
  const cache: CacheSettings = machine[level];
  const lineSize = lineSizeOf(cache, machine);
  const isAboveL2 = machine.l2.enabled && (level === 'l1i' || level === 'l1d');
  const sharers = level === 'llc' ? prefetcherCopies(machine, level) : 1;
  return {
    level,
    lineSize,
    linesPerPage: Page.Bytes / lineSize,
    lines: Math.ceil(cache.size / lineSize / sharers),
    ways: cache.ways,
    isCompressed: level === 'l2' && machine.l2.compression !== 'none',
    bufferLines: cache.prefetchBuffer?.lines ?? 0,
    nextLineSize: isAboveL2 ? machine.lineSize : 0,
    mshrs: cache.mshrs + cache.prefetchMshrs,
    queueSize: cache.prefetchQueue,
    cores,
  };
}

export function treeFacts({ cores, lineSize, interconnect, l1i, l1d }: MachineConfig): TreeFacts {
  const bytes = { both: l1i.size + l1d.size, instruction: l1i.size, none: 0 }[interconnect.caches];
  return { leaves: interconnect.leaves || cores, cores, lineSize, firstLevelLines: bytes / lineSize };
}

export function throttleFacts(
  machine: MachineConfig,
  level: CacheLevel,
  catalogue: Catalogue,
): ThrottleFacts {
  const driven = machine[level].prefetcher.filter(({ name }) => catalogue.prefetcher(name).ladder);
  const byLevel = (figure: (cache: MachineConfig[CacheLevel]) => number): Record<CacheLevel, number> =>
    Object.fromEntries(
      CACHE_LEVELS.map((each) => [each, each === 'l2' && !machine.l2.enabled ? 0 : figure(machine[each])]),
    ) as Record<CacheLevel, number>;
  return {
    level,
    cores: machine.cores,
    banks: bankCount(machine.llc, machine.cores),
    enginesPerBank: level === 'llc' && machine.llc.prefetchEngines !== 'core',
    engineCount: driven.length * prefetcherCopies(machine, level),
    lines: byLevel((cache) => cache.size / lineSizeOf(cache, machine)),
    latencies: byLevel((cache) => cache.latency + (cache === machine.l2 ? compressionDelay(machine.l2) : 0)),
  };
}
