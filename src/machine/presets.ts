import { absPreset } from './presets/abs.js';
import { bestOffsetPreset } from './presets/best-offset.js';
import { bfetchThesisPreset } from './presets/bfetch-thesis.js';
import { bluetreePreset } from './presets/bluetree.js';
import { bufferReferredPreset } from './presets/buffer-referred.js';
import { cacheHistoryPreset } from './presets/cache-history.js';
import { caffeinePreset } from './presets/caffeine.js';
import { champSimPreset } from './presets/champsim.js';
import { costEffectiveStridePreset } from './presets/cost-effective-stride.js';
import { executionHistoryPreset } from './presets/execution-history.js';
import { hlsPreset } from './presets/hls.js';
import { hybridAdaptivePreset } from './presets/hybrid-adaptive.js';
import { ipc1Preset } from './presets/ipc1.js';
import { ipuLtbPreset } from './presets/ipu-ltb.js';
import { meshedBluetreePreset } from './presets/meshed-bluetree.js';
import { sandboxPreset } from './presets/sandbox.js';
import { sbfetchPreset } from './presets/sbfetch.js';
import { slapCcPreset } from './presets/slap-cc.js';
import { threadCriticalityPreset } from './presets/thread-criticality.js';
import { safePrefetchPreset, treePrefetchPreset } from './presets/tree-prefetching.js';

export interface Preset {
  name: string;
  summary: string;
  /** As in a machine file: nested or dotted keys, over the schema's defaults. */
  settings: Record<string, unknown>;
  /** Other parameter defaults, by prefetcher, which hold at any level where it is picked. */
  prefetcherDefaults?: Record<string, Record<string, unknown>>;
  throttleDefaults?: Record<string, Record<string, unknown>>;
}

/** The first is the one used when none is named. */
export const presets: readonly Preset[] = [
  {
    name: 'default',
    summary: 'Four out-of-order cores with private L1s and L2s and a shared LLC, on a mesh, with DRAM',
    settings: {},
  },
  {
    name: 'in-order',
    summary: 'The default machine with blocking, single-issue, in-order cores',
    settings: { core: { model: 'in-order' } },
  },
  champSimPreset,
  ipc1Preset,
  hybridAdaptivePreset,
  costEffectiveStridePreset,
  bestOffsetPreset,
  sandboxPreset,
  absPreset,
  caffeinePreset,
  threadCriticalityPreset,
  bufferReferredPreset,
  executionHistoryPreset,
  cacheHistoryPreset,
  ipuLtbPreset,
  sbfetchPreset,
  hlsPreset,
  slapCcPreset,
  bfetchThesisPreset,
  bluetreePreset,
  meshedBluetreePreset,
  treePrefetchPreset,
  safePrefetchPreset,
];

export function listPresets(): { name: string; summary: string }[] {
  return presets.map(({ name, summary }) => ({ name, summary }));
}
