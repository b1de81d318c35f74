import type { Preset } from '../presets.js';

const KiB = 1024;

/**
 * Configuration 1 of the Second Data Prefetching Championship. Michaud's paper gives the L2's size and MSHRs,
 * the LLC's size and the bandwidth; docs/mechanisms/best-offset.md says where the rest comes from.
 */
export const bestOffsetPreset: Preset = {
  name: 'best-offset',
  summary: "The DPC-2 machine, with Michaud's best-offset prefetcher at its 128 KiB L2",
  settings: {
    cores: 1,
    clockMHz: 3200,
    core: { rob: 256, scheduler: 256, storePorts: 1 },
    translation: { placement: 'shuffled', ideal: true },
    l1d: { size: 16 * KiB, ways: 8, latency: 4, mshrs: 8 },
    l2: { size: 128 * KiB, ways: 8, latency: 10, mshrs: 16, prefetcher: 'best-offset' },
    llc: { size: 1024 * KiB, ways: 16, latency: 20, banks: 1 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 64 },
    memory: { standard: 'DDR3-1600' },
  },
};
