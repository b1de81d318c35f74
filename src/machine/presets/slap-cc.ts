import type { Preset } from '../presets.js';

const KiB = 1024;

/** Table 4.2 of AlBarakat's dissertation; docs/mechanisms/slap-cc.md says what is our choice. */
export const slapCcPreset: Preset = {
  name: 'slap-cc',
  summary: "A 4-wide core with a compressed 256 KiB L2, and AlBarakat's set-level adaptive prefetcher there",
  settings: {
    cores: 1,
    core: { fetchWidth: 4, decodeWidth: 4, renameWidth: 4, issueWidth: 4, commitWidth: 4, rob: 256 },
    translation: { placement: 'shuffled' },
    l1d: { size: 32 * KiB, ways: 8, latency: 4, mshrs: 8 },
    l2: { size: 256 * KiB, ways: 8, latency: 8, mshrs: 16, compression: 'bdi', prefetcher: 'slap-cc' },
    llc: { size: 2048 * KiB, ways: 16, latency: 12, mshrs: 32 },
    interconnect: { kind: 'crossbar', latency: 1, linkBytes: 64 },
    memory: { standard: 'DDR3-1600', ranks: 1 },
  },
};
