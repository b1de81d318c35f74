import type { Preset } from '../presets.js';

const KiB = 1024;

/** Table 1 of Zhang, Haga and Barua. docs/mechanisms/execution-history.md lists our choices. */
export const executionHistoryPreset: Preset = {
  name: 'execution-history',
  summary: "Zhang, Haga and Barua's four-issue core, with execution-history prefetching at its 16 KiB L1I",
  settings: {
    cores: 1,
    lineSize: 64,
    core: {
      ...{ fetchWidth: 8, decodeWidth: 8, renameWidth: 8, issueWidth: 4, commitWidth: 4 },
      ...{ fetchBuffer: 8, decodeQueue: 8, decodeLatency: 1, blockingFetch: true },
      ...{ rob: 64, scheduler: 64, loadQueue: 16, storeQueue: 16, loadPorts: 4, storePorts: 4 },
      latency: { forward: 1 },
      branch: { predictor: 'gshare', gshare: { entries: 2048, historyBits: 11 } },
    },
    translation: { ideal: true },
    l1i: {
      ...{ size: 16 * KiB, ways: 2, lineSize: 32, latency: 1 },
      ...{ prefetcher: 'execution-history', prefetchLatency: 0 },
    },
    l1d: { size: 16 * KiB, ways: 2, lineSize: 32, latency: 1 },
    l2: { size: 1024 * KiB, ways: 4, latency: 12 },
    // With the way there and back, memory takes the paper's 30 cycles.
    llc: { holdsLines: false, latency: 1 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 128 },
    memory: { kind: 'fixed', latency: 27 },
  },
};
