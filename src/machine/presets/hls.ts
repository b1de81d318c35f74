import type { Preset } from '../presets.js';

const KiB = 1024;

/** Table 5.1 of AlBarakat's dissertation; docs/mechanisms/hls.md says what it leaves open. */
export const hlsPreset: Preset = {
  name: 'hls',
  summary: "A 4-wide core with AlBarakat's hard-load scheduling, and SPP at its 256 KiB L2",
  settings: {
    cores: 1,
    clockMHz: 4000,
    core: {
      fetchWidth: 4,
      decodeWidth: 4,
      renameWidth: 4,
      issueWidth: 4,
      commitWidth: 4,
      rob: 256,
      select: 'hls',
    },
    translation: { placement: 'shuffled' },
    l1d: { size: 32 * KiB, ways: 8, latency: 4, mshrs: 8 },
    l2: { size: 256 * KiB, ways: 8, latency: 8, mshrs: 16, prefetcher: 'spp' },
    llc: { size: 2048 * KiB, ways: 16, latency: 12, mshrs: 32, banks: 1 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 64 },
    memory: { standard: 'DDR3-1600' },
  },
};
