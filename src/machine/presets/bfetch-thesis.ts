import type { Preset } from '../presets.js';

const KiB = 1024;

/**
 * Table 5.1 of Sharma's thesis, whose L2 is the last level and so `llc` here. docs/mechanisms/bfetch-thesis.md says
 * which figures are not the thesis's.
 */
export const bfetchThesisPreset: Preset = {
  name: 'bfetch-thesis',
  summary:
    'Sharma, 2013: a deep 2-wide core with two cache levels, and the first out-of-order B-Fetch at its L1D',
  settings: {
    cores: 1,
    clockMHz: 2000,
    core: {
      ...{ fetchWidth: 2, decodeWidth: 2, renameWidth: 2, issueWidth: 2, commitWidth: 2 },
      ...{ fetchBuffer: 16, decodeQueue: 32, decodeLatency: 12, loadPorts: 2, storePorts: 1 },
      ...{ rob: 192, scheduler: 64, registers: 256, loadQueue: 32, storeQueue: 32 },
      branch: {
        predictor: 'tournament',
        trainAtCommit: true,
        btb: { sets: 4096, ways: 1 },
        returnStack: { entries: 16 },
      },
    },
    translation: { ideal: true },
    l1i: { size: 64 * KiB, ways: 4, latency: 2, mshrs: 10 },
    l1d: { size: 64 * KiB, ways: 4, latency: 2, mshrs: 10, prefetcher: 'bfetch-thesis' },
    l2: { enabled: false },
    llc: { size: 2048 * KiB, ways: 16, latency: 32, mshrs: 20, banks: 1 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 64 },
    memory: { kind: 'fixed', latency: 120, interval: 10 },
  },
};
