import { champSimBranchSettings } from '../../core/branch/settings.js';
import { champSimMemorySettings } from '../../memory/champsim.js';
import type { Preset } from '../presets.js';

const KiB = 1024;
const lru = { replacement: 'lru', writesPromote: false };

/**
 * ChampSim's default machine (commit 2ff25011). Its latencies are those of a dependent chain in ChampSim,
 * not those in its configuration file; docs/validation.md derives each one.
 */
export const champSimPreset: Preset = {
  name: 'champsim',
  summary: "ChampSim's default machine, with its quirks",
  settings: {
    cores: 1,
    core: {
      fetchWidth: 6,
      decodeWidth: 5,
      renameWidth: 6,
      issueWidth: 4,
      commitWidth: 5,
      loadPorts: 2,
      // Its two store slots a cycle serve both the execution of a store and its write.
      storePorts: 1,
      fetchBuffer: 64,
      decodeQueue: 64,
      decodeLatency: 2,
      lateRename: true,
      rob: 352,
      scheduler: 128,
      registers: 128,
      loadQueue: 128,
      storeQueue: 72,
      storesResolveInOrder: true,
      forwardOnMiss: true,
      postedStores: true,
      blockOnFullMshrs: true,
      mispredictPenalty: 1,
      decodedCache: { entries: 256, ways: 8, window: 16, latency: 3 },
      latency: { multiply: 1, divide: 1, floatAdd: 1, floatMultiply: 1, floatDivide: 1, forward: 1 },
      branch: champSimBranchSettings,
    },
    translation: {
      placement: 'shuffled',
      itlb: { entries: 64, ways: 4, mshrs: 8, waiters: 8 },
      dtlb: { entries: 64, ways: 4, mshrs: 8, waiters: 16 },
      stlb: { entries: 1536, ways: 12, mshrs: 16, latency: 8 },
      levels: 5,
      walkCacheEntries: 32,
      faultCycles: 200,
      scatteredEntries: true,
    },
    l1i: { size: 32 * KiB, ways: 8, latency: 5, mshrs: 8, prefetchQueue: 32, prefetchLatency: 3 },
    l1d: { ...lru, size: 48 * KiB, ways: 12, latency: 5, mshrs: 16, prefetchQueue: 8, prefetchLatency: 3 },
    l2: { ...lru, size: 512 * KiB, ways: 8, latency: 9, mshrs: 32, prefetchQueue: 16, prefetchLatency: 6 },
    llc: {
      ...lru,
      size: 2048 * KiB,
      ways: 16,
      latency: 14,
      mshrs: 64,
      prefetchQueue: 32,
      prefetchLatency: 11,
      banks: 1,
      prefetchEngines: 'bank',
    },
    // ChampSim has no interconnect and no coherence, so both are made as cheap as they can be.
    coherence: { writeBackBuffers: 64 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 128 },
    mix: { warmup: 'run-on' },
    memory: { ...champSimMemorySettings, controllerLatency: 9 },
  },
  prefetcherDefaults: {
    'next-line': { trigger: 'access', origins: ['fetch', 'load', 'prefetch'], stopAtPage: false },
  },
};
