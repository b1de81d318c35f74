import { champSimMemorySettings } from '../../memory/champsim.js';
import type { Preset } from '../presets.js';

const KiB = 1024;

/**
 * As in Table II of Gober et al., "The Temporal Ancestry Prefetcher", 2020, and ChampSim's tag IPC1.
 * docs/machines.md lists our choices.
 */
export const ipc1Preset: Preset = {
  name: 'ipc1',
  summary: 'The machine of the first Instruction Prefetching Championship, with no prefetcher at its L1I',
  settings: {
    cores: 1,
    core: {
      // So short a buffer hides little of an L1I miss, which is why prefetchers gain so much here.
      ...{ fetchBuffer: 12, decodeQueue: 18, decodeLatency: 2, mispredictPenalty: 1, commitWidth: 4 },
      ...{ rob: 352, scheduler: 128, registers: 1024, loadQueue: 128, storeQueue: 72 },
      forwardOnMiss: true,
      postedStores: true,
      branch: {
        predictor: 'hashed-perceptron',
        'hashed-perceptron': { tables: 16, historyBits: 232 },
        knownBranchesOnly: true,
      },
    },
    translation: {
      placement: 'shuffled',
      // The championship translates code for free. With this, only a page's first fetch waits.
      itlb: { entries: 4096, ways: 8, mshrs: 8 },
      dtlb: { entries: 64, ways: 4, mshrs: 8 },
      stlb: { entries: 1536, ways: 12, mshrs: 16, latency: 8 },
    },
    l1i: { size: 32 * KiB, ways: 8, latency: 4, mshrs: 8, prefetchLatency: 0, prefetchTranslation: 'free' },
    l1d: { size: 48 * KiB, ways: 12, latency: 5, mshrs: 16, prefetchQueue: 8, prefetcher: 'next-line' },
    l2: { size: 512 * KiB, ways: 8, latency: 10, mshrs: 32, prefetchQueue: 16, prefetcher: 'spp' },
    // With the crossbar's cycle each way, the LLC takes the paper's 20.
    llc: { size: 2048 * KiB, ways: 16, latency: 18, mshrs: 64 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 128 },
    memory: champSimMemorySettings,
  },
  prefetcherDefaults: { 'next-line': { trigger: 'access', origins: ['fetch', 'load'], stopAtPage: false } },
};
