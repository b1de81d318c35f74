import type { Preset } from '../presets.js';
import { treePlatform } from './bluetree.js';

/** Garside's tree: a round of four turns, and one buffer at each input. */
const sixteenLeaves = { kind: 'bluetree', leaves: 16, alpha: 3, buffering: 'input' };

/**
 * The system of Garside and Audsley's paper. Their multiplexers take two cycles where ours take one, so the link makes
 * up the difference: ten cycles to the memory, and ten back.
 */
export const treePrefetchPreset: Preset = {
  name: 'tree-prefetch',
  summary: "Sixteen blocking cores on a Bluetree, with Garside and Audsley's stream prefetcher at its root",
  settings: {
    ...treePlatform,
    clockMHz: 50,
    cores: 16,
    interconnect: { ...sixteenLeaves, buffering: 'output', prefetcher: 'tree-prefetch' },
    memory: { kind: 'fixed', latency: 40, interval: 10 },
  },
  prefetcherDefaults: {
    'tree-prefetch': {
      linkLatency: 3,
      calculatorLatency: 2,
      queue: 32,
      splitSides: false,
      merging: 'recent',
    },
  },
};

/** The worst-case system of Garside's thesis, which gives no memory timings; docs/mechanisms/safe-prefetch.md has ours. */
export const safePrefetchPreset: Preset = {
  name: 'safe-prefetch',
  summary: "One core among 15 saturating generators on Garside's Bluetree, prefetching in unused turns",
  settings: {
    ...treePlatform,
    cores: 1,
    interconnect: { ...sixteenLeaves, neighbours: 'sequential', prefetcher: 'safe-prefetch' },
    memory: { kind: 'fixed', latency: 30, interval: 8 },
  },
};
