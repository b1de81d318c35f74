import { describeSetting, listSettings, type SettingDescription } from '../kernel/setting-list.js';
import { bestOffset } from './data/best-offset/best-offset.js';
import { ipStride } from './data/ip-stride.js';
import { nextLine } from './data/next-line.js';
import { stride } from './data/stride.js';
import type { CacheLevel, PrefetcherDefinition } from './prefetcher.js';

export const prefetcherDefinitions: readonly PrefetcherDefinition[] = [
  nextLine,
  stride,
  ipStride,
  bestOffset,
];

export interface MechanismListing {
  name: string;
  summary: string;
  source?: string;
  levels: CacheLevel[];
  parameters: SettingDescription[];
}

export function findPrefetcher(name: string): PrefetcherDefinition | undefined {
  return prefetcherDefinitions.find((definition) => definition.name === name);
}

export function listPrefetchers(): MechanismListing[] {
  return prefetcherDefinitions.map(({ name, summary, source, levels, parameters }) => ({
    name,
    summary,
    source,
    levels: [...levels],
    parameters: listSettings(parameters).map(describeSetting),
  }));
}

/** Throttles that drive a prefetcher from outside. There are none yet. */
export function listThrottles(): MechanismListing[] {
  return [];
}
