import type { Preset } from '../presets.js';

const KiB = 1024;

/** Table 1 of Shin, Kim and Jhon. docs/mechanisms/cache-history.md lists our choices. */
export const cacheHistoryPreset: Preset = {
  name: 'cache-history',
  summary:
    "Shin, Kim and Jhon's two-way embedded core, with cache-history prefetching from 256-byte L2 lines",
  settings: {
    cores: 1,
    lineSize: 256,
    core: {
      ...{ fetchWidth: 2, decodeWidth: 2, renameWidth: 2, issueWidth: 2, commitWidth: 2 },
      ...{ fetchBuffer: 4, decodeQueue: 4, decodeLatency: 1, blockingFetch: true },
      ...{ rob: 16, scheduler: 16, loadQueue: 8, storeQueue: 8 },
      latency: { forward: 1 },
      branch: { predictor: 'bimodal', bimodal: { entries: 2048 } },
    },
    translation: { ideal: true },
    l1i: {
      ...{ size: 16 * KiB, ways: 4, lineSize: 32, latency: 1 },
      ...{ prefetcher: 'cache-history', prefetchLatency: 0 },
    },
    l1d: { size: 16 * KiB, ways: 4, lineSize: 32, latency: 1 },
    l2: { size: 256 * KiB, ways: 8, latency: 8, interval: 8 },
    // With the way there and back, memory takes the paper's 32 cycles and one for every 8 bytes.
    llc: { holdsLines: false, latency: 1 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 512 },
    memory: { kind: 'fixed', latency: 61, interval: 32 },
  },
};
