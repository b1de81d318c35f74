import type { Preset } from '../presets.js';

const KiB = 1024;

/** The paper gives the caches and three latencies. The core is the default one. */
export const costEffectiveStridePreset: Preset = {
  name: 'cost-effective-stride',
  summary: 'Al-Sukhni et al., 2006: one core, a 1 MiB L2 at 25 cycles, and memory at 150',
  settings: {
    cores: 1,
    l1i: { size: 32 * KiB, ways: 8, latency: 3 },
    l1d: { size: 32 * KiB, ways: 8, latency: 3, prefetcher: 'cost-effective-stride' },
    l2: { size: 1024 * KiB, ways: 8, latency: 22 },
    // The machine has no third level, so the LLC is one line, and its cycles come out of memory's.
    llc: { size: 64, ways: 1, latency: 1 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 128 },
    memory: { kind: 'fixed', latency: 122, interval: 10 },
  },
};
