import type { Preset } from '../presets.js';

const KiB = 1024;

/** Blocking cores with write-through L1s, as every machine on a memory tree has them. */
export const treePlatform = {
  clockMHz: 100,
  lineSize: 16,
  core: { model: 'in-order' },
  translation: { ideal: true },
  l1i: { size: 8 * KiB, ways: 1, latency: 1 },
  l1d: { size: 8 * KiB, ways: 1, latency: 1 },
  l2: { enabled: false },
  llc: { holdsLines: false },
};

/** The system of chapter 4 of Wang's thesis; docs/real-time.md says what it leaves open. */
export const bluetreePreset: Preset = {
  name: 'bluetree',
  summary: "Eight blocking cores on Wang's Bluetree, with a memory that takes 20 cycles",
  settings: {
    ...treePlatform,
    cores: 8,
    interconnect: { kind: 'bluetree' },
    memory: { kind: 'fixed', latency: 20 },
  },
};
