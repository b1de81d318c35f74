import type { Preset } from '../presets.js';

const KiB = 1024;

/** Configuration 2 of the first Data Prefetching Championship. docs/mechanisms/hybrid-adaptive.md has the others. */
export const hybridAdaptivePreset: Preset = {
  name: 'hybrid-adaptive',
  summary: 'Verma et al., 2009: one 4-wide core, a 2 MiB L2, and 200-cycle memory of limited bandwidth',
  settings: {
    cores: 1,
    core: {
      fetchWidth: 4,
      decodeWidth: 4,
      renameWidth: 4,
      issueWidth: 4,
      commitWidth: 4,
      loadPorts: 2,
      storePorts: 1,
      rob: 128,
      scheduler: 128,
      loadQueue: 128,
      storeQueue: 128,
      latency: { multiply: 1, divide: 1, floatAdd: 1, floatMultiply: 1, floatDivide: 1, forward: 1 },
    },
    translation: { ideal: true },
    // The MSHRs are the two parts of the paper's request tracker.
    l1d: { size: 32 * KiB, ways: 8, latency: 1, mshrs: 16, prefetcher: 'hybrid-adaptive' },
    l2: { size: 2048 * KiB, ways: 16, latency: 20, mshrs: 112, prefetcher: 'hybrid-adaptive' },
    // The machine has no third level, so the LLC is one line, and its cycles come out of memory's 200.
    llc: { size: 64, ways: 1, latency: 1, mshrs: 128, requestQueue: 128 },
    coherence: { writeBackBuffers: 128 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 128 },
    memory: { kind: 'fixed', latency: 197, interval: 10 },
  },
};
