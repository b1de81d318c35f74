import type { Preset } from '../presets.js';

const KiB = 1024;
const l1 = { size: 16 * KiB, ways: 4, latency: 1, replacement: 'plru' };

/** The paper's Table II. Its shared L2 is the LLC here. */
export const absPreset: Preset = {
  name: 'abs',
  summary:
    'Albericio et al., 2012: eight in-order cores, a 4 MiB LLC in four banks, and one DDR3-1333 channel',
  settings: {
    cores: 8,
    clockMHz: 2668,
    core: { model: 'in-order' },
    l1i: l1,
    l1d: l1,
    l2: { enabled: false },
    llc: {
      size: 4096 * KiB,
      ways: 16,
      latency: 6,
      replacement: 'plru',
      inclusive: true,
      banks: 4,
      interleave: 64,
      mshrs: 16,
      prefetchMshrs: 16,
      prefetchQueue: 16,
      prefetchQueueFull: 'drop-oldest',
      prefetchQueueFilter: true,
      prefetchLatency: 2,
      prefetchEngines: 'bank-and-core',
      demandsFirst: true,
      prefetcher: 'sequential-tagged',
      throttle: 'abs',
    },
    interconnect: { kind: 'crossbar' },
    memory: {
      standard: 'DDR3-1600',
      dataRate: 1334,
      banksPerGroup: 16,
      columns: 512,
      scheduler: 'demand-first',
      // Room for every MSHR of the four banks, or demands would wait behind prefetches to get in.
      readQueue: 128,
      // The paper gives no timings; these are the times of DDR3-1600 in the slower cycles.
      ...{ tCL: 9, tCWL: 7, tRCD: 9, tRP: 9, tRAS: 24, tRTP: 5, tWR: 10, tFAW: 20, tRFC: 174, tREFI: 5200 },
    },
  },
  prefetcherDefaults: {
    'sequential-tagged': { paced: true },
    stream: { ladderDistances: [1, 4, 16, 32, 64] },
  },
};
