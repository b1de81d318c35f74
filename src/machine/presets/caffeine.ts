import type { Preset } from '../presets.js';

const KiB = 1024;
const l1 = { size: 32 * KiB, ways: 4, mshrs: 16 };

/** The four-core machine of the paper's Table II, which gives no cache latencies. */
export const caffeinePreset: Preset = {
  name: 'caffeine',
  summary:
    'Panda and Balachandran, 2015: four 8-wide cores with stream prefetchers at an 8 MiB LLC, and DDR3-1600',
  settings: {
    cores: 4,
    clockMHz: 3700,
    core: {
      ...{ fetchWidth: 8, decodeWidth: 8, renameWidth: 8, issueWidth: 8, commitWidth: 8 },
      ...{ rob: 192, loadQueue: 96, storeQueue: 64, scheduler: 64 },
    },
    l1i: l1,
    l1d: l1,
    l2: { size: 256 * KiB, ways: 8, mshrs: 32 },
    llc: {
      size: 8192 * KiB,
      ways: 16,
      banks: 1,
      mshrs: 64,
      replacement: 'pacman',
      prefetcher: 'stream',
      throttle: 'caffeine',
    },
    interconnect: { kind: 'crossbar', latency: 4 + 5, linkBytes: 64 },
    memory: { standard: 'DDR3-1600', ranks: 2, scheduler: 'padc', drainHigh: 1 },
  },
};
