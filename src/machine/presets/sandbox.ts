import type { Preset } from '../presets.js';

const KiB = 1024;

/**
 * The single-core machine of Pugsley et al., whose L2 is the last level and so `llc` here. Their four-core
 * machine is this with `cores=4`, `llc.size=8MiB` and `llc.prefetchMshrs=128`.
 */
export const sandboxPreset: Preset = {
  name: 'sandbox',
  summary: 'A 4-wide core with two cache levels, and the sandbox prefetcher of Pugsley et al. at the last',
  settings: {
    cores: 1,
    clockMHz: 3200,
    core: { fetchWidth: 4, decodeWidth: 4, renameWidth: 4, issueWidth: 4, commitWidth: 4, rob: 128 },
    l1i: { size: 32 * KiB, ways: 8, latency: 4 },
    l1d: { size: 32 * KiB, ways: 8, latency: 4 },
    l2: { enabled: false },
    llc: {
      size: 2048 * KiB,
      latency: 12,
      banks: 1,
      inclusive: true,
      replacement: 'pacman',
      prefetcher: 'sandbox',
      prefetchEngines: 'core',
      prefetchMshrs: 32,
    },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 64 },
    memory: { standard: 'DDR3-1600', scheduler: 'demand-first-fcfs' },
  },
  prefetcherDefaults: { stream: { streams: 64 } },
};
