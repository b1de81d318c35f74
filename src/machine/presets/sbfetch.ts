import type { Preset } from '../presets.js';

const KiB = 1024;
const l1 = { size: 32 * KiB, ways: 8, mshrs: 8 };

/** The paper's Table 2. docs/mechanisms/sbfetch.md says where the rest comes from. */
export const sbfetchPreset: Preset = {
  name: 'sbfetch',
  summary: 'AlBarakat et al., 2020: four 4-wide cores with SB-Fetch at the L1Ds, a 4 MiB LLC and DDR3-1600',
  settings: {
    cores: 4,
    clockMHz: 4000,
    core: {
      ...{ fetchWidth: 4, decodeWidth: 4, renameWidth: 4, issueWidth: 4, commitWidth: 4, rob: 192 },
      branch: {
        predictor: 'tournament',
        trainAtCommit: true,
        btb: { sets: 512, ways: 8 },
        returnStack: { entries: 16 },
      },
    },
    l1i: l1,
    l1d: { ...l1, latency: 4, prefetcher: 'sbfetch' },
    l2: { size: 256 * KiB, ways: 8, latency: 8, mshrs: 16 },
    llc: { size: 4096 * KiB, ways: 16, latency: 12, mshrs: 32 },
    interconnect: { kind: 'crossbar', linkBytes: 64 },
    memory: { standard: 'DDR3-1600', channels: 1 },
  },
};
