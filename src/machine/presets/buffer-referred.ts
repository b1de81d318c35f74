import type { Preset } from '../presets.js';

const KiB = 1024;

/**
 * The single-core machine of So and Lu. Their four-core machine is this with `cores=4`, `llc.size=8MiB`,
 * `memory.channels=2` and `memory.rows=4096`.
 */
export const bufferReferredPreset: Preset = {
  name: 'buffer-referred',
  summary: 'A 4-wide core with DDR3 memory, and the buffer-referred prefetcher of So and Lu at the L2',
  settings: {
    cores: 1,
    core: {
      fetchWidth: 4,
      decodeWidth: 4,
      renameWidth: 4,
      issueWidth: 4,
      commitWidth: 4,
      rob: 256,
      // With the cycles from fetch to execution, a misprediction costs about the paper's 20.
      mispredictPenalty: 10,
      branch: { predictor: 'bimodal', bimodal: { entries: 16_384 } },
    },
    translation: { placement: 'shuffled' },
    l1d: { size: 32 * KiB, ways: 8, latency: 4, mshrs: 8, prefetchQueue: 8 },
    l2: { size: 256 * KiB, ways: 8, latency: 8, mshrs: 16, prefetchQueue: 16, prefetcher: 'buffer-referred' },
    llc: { size: 2048 * KiB, ways: 16, latency: 12 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 64 },
    memory: { standard: 'DDR3-1600', ranks: 8, rows: 8192 },
  },
};
