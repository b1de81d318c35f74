const DEPTHS = ['upTo1', 'upTo2', 'upTo4', 'upTo8', 'upTo16', 'upTo32', 'beyond32'] as const;

export type StopReason =
  'confidence' | 'traceMiss' | 'unknownTarget' | 'depthLimit' | 'redirect' | 'threadSwitch' | 'bypass';

// Types, not interfaces, so that they fit `Counters`.
export type WalkCounters = {
  walks: number;
  blocks: number;
  depth: Record<(typeof DEPTHS)[number], number>;
  stops: Record<StopReason, number>;
};

export type BFetchCounters = WalkCounters & {
  candidates: number;
  probes: number;
  drops: Record<'loadFilter' | 'duplicate' | 'queueFull' | 'squashed' | 'redundant' | 'untranslated', number>;
};

export function newCounters(): BFetchCounters {
  return {
    walks: 0,
    blocks: 0,
    depth: { upTo1: 0, upTo2: 0, upTo4: 0, upTo8: 0, upTo16: 0, upTo32: 0, beyond32: 0 },
    stops: {
      confidence: 0,
      traceMiss: 0,
      unknownTarget: 0,
      depthLimit: 0,
      redirect: 0,
      threadSwitch: 0,
      bypass: 0,
    },
    candidates: 0,
    probes: 0,
    drops: { loadFilter: 0, duplicate: 0, queueFull: 0, squashed: 0, redundant: 0, untranslated: 0 },
  };
}

export function countWalk(counters: WalkCounters, depth: number, reason: StopReason): void {
  counters.walks++;
  counters.blocks += depth;
  counters.depth[DEPTHS[depth <= 1 ? 0 : Math.min(DEPTHS.length - 1, 32 - Math.clz32(depth - 1))]]++;
  counters.stops[reason]++;
}
