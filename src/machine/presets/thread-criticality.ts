import type { Preset } from '../presets.js';

const KiB = 1024;
const l1 = { size: 32 * KiB, ways: 4, latency: 2, mshrs: 8 };

/** The eight-core machine of the paper's Table III, with all three parts of the mechanism. */
export const threadCriticalityPreset: Preset = {
  name: 'thread-criticality',
  summary: 'Panda and Balachandran, 2014: eight 8-wide cores with stream prefetchers at the L2s, and DDR2',
  settings: {
    cores: 8,
    clockMHz: 4000,
    core: {
      ...{ fetchWidth: 8, decodeWidth: 8, renameWidth: 8, issueWidth: 8, commitWidth: 8 },
      ...{ rob: 192, loadQueue: 96, storeQueue: 64, scheduler: 64 },
    },
    l1i: l1,
    l1d: l1,
    l2: {
      size: 256 * KiB,
      ways: 8,
      latency: 16,
      mshrs: 16,
      prefetcher: 'stream',
      throttle: 'thread-criticality',
    },
    llc: { size: 4096 * KiB, ways: 16, latency: 32, banks: 1, mshrs: 120, replacement: 'thread-criticality' },
    interconnect: { kind: 'crossbar', linkBytes: 64 },
    memory: {
      standard: 'DDR3-1600',
      scheduler: 'thread-criticality',
      readQueue: 120,
      ...{ banksPerGroup: 4, columns: 256, rows: 2 ** 18 },
      // The paper gives 168 cycles for a row hit and 408 for a conflict. A DDR2-800 cycle is ten of the core's.
      ...{ dataRate: 800, controllerLatency: 8, tCL: 12, tRCD: 12, tRP: 12, tRFC: 51, tREFI: 3120 },
    },
  },
  // Its distances reach two pages.
  prefetcherDefaults: { stream: { stopAtPage: false } },
};
