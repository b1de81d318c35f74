import type { Preset } from '../presets.js';

const KiB = 1024;

/** The paper's variant of the MIPS R10000. docs/mechanisms/ipu-ltb.md says which figures are not the paper's. */
export const ipuLtbPreset: Preset = {
  name: 'ipu-ltb',
  summary: 'Harmon et al., 1997: a 4-wide core whose 64 KiB L1s share a bus to 15-cycle memory, with IPU/LTB',
  settings: {
    cores: 1,
    clockMHz: 200,
    lineSize: 32,
    core: {
      ...{ fetchWidth: 4, decodeWidth: 4, renameWidth: 4, issueWidth: 4, commitWidth: 4 },
      ...{ fetchBuffer: 8, decodeQueue: 8, decodeLatency: 1, mispredictPenalty: 1, blockingFetch: true },
      ...{
        rob: 32,
        scheduler: 32,
        registers: 128,
        loadQueue: 16,
        storeQueue: 16,
        loadPorts: 1,
        storePorts: 1,
      },
      latency: { multiply: 6, divide: 35, floatAdd: 2, floatMultiply: 2, floatDivide: 19, forward: 2 },
      branch: { predictor: 'bimodal', bimodal: { entries: 512 }, returnStack: { entries: 64 } },
    },
    translation: { ideal: true },
    l1i: { size: 64 * KiB, ways: 2, latency: 1, mshrs: 4, prefetchLatency: 0, prefetcher: 'ipu-ltb' },
    l1d: { size: 64 * KiB, ways: 2, latency: 2, mshrs: 4, prefetchLatency: 0 },
    l2: { enabled: false },
    // The way to memory and back comes out of its 15 cycles.
    llc: { holdsLines: false, latency: 1 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 64 },
    memory: { kind: 'fixed', latency: 12, interval: 1 },
  },
};
