import { bitsFor } from '../../kernel/bits.js';
import { Router, type TreeLayout } from '../../interconnect/tree/layout.js';

/** One multiplexer on a leaf's way to the root. */
interface Stage {
  isHigh: boolean;
  alpha: number;
  /** Of the buffer above it. */
  depth: number;
}

export interface Blocking {
  blocking: number;
  latency: number;
  /** What the author's formula gives as printed, where that differs and is not safe. */
  printed?: { blocking: number; latency: number };
}

export function stagesOf({ depth, alphas, bufferDepths }: TreeLayout, leaf: number): Stage[] {
  return Array.from({ length: depth }, (_, level) => {
    const below = (2 ** depth + leaf) >> level;
    return { isHigh: below % 2 === 0, alpha: alphas[below >> 1], depth: bufferDepths[below >> 1] };
  });
}

/** The most grants that a multiplexer makes until `count` packets of one side have passed. */
function grants(count: number, { isHigh, alpha }: Stage): number {
  return count + (isHigh ? Math.ceil(count / alpha) : count * alpha);
}

/** The worst place in the root's output of the packet that is `first` in line at its leaf. */
function placeAtRoot(stages: readonly Stage[], first: number): number {
  return stages.reduce((count, stage) => grants(count, stage) + stage.depth, first);
}

/** The most requests that memory takes from one grant to a leaf up to the next. */
export function grantGap(stages: readonly Stage[]): number {
  return stages.reduce(grants, 1);
}

/** A leaf's share of the memory's service when all are saturated. */
export function shareOf(stages: readonly Stage[]): number {
  return stages.reduce((share, { isHigh, alpha }) => (share * (isHigh ? alpha : 1)) / (alpha + 1), 1);
}

export function slowest({ memories }: TreeLayout, figure: 'gap' | 'latency'): number {
  return Math.max(...memories.map((memory) => memory[figure]));
}

/**
 * The bound of the tree as it is simulated, from a request's release. `outstanding` is the sum of all clients' limits.
 * docs/real-time-bounds.md derives it.
 */
export function ownBound(layout: TreeLayout, leaf: number, outstanding: number): Blocking {
  const { settings, memories, depth } = layout;
  const stages = stagesOf(layout, leaf);
  const [gap, service] = [slowest(layout, 'gap'), slowest(layout, 'latency')];
  const routers = bitsFor(memories.length);
  const blocking = Router.Depth * routers * grantGap(stages) + placeAtRoot(stages, 1) + settings.rootQueue;
  const flooded = {
    blocking,
    latency: blocking * gap + service + depth + routers + responseWait(layout, blocking),
  };

  const keepsOrder = settings.rootQueue + (layout.bufferDepths[1] > 0 ? 3 : 2);
  const isQueued =
    settings.rootQueue > 0 && routers === 0 && outstanding <= keepsOrder && service >= gap && gap > 1;
  if (!isQueued) return flooded;
  const ahead = outstanding - (settings.dummies === 'none' ? 1 : 0);
  // While a burst longer than one service drains from the tree, those that it has served can come round again.
  const overtaking = outstanding > gap ? Math.ceil((outstanding * gap) / (gap - 1)) : 0;
  const queued = {
    blocking: ahead,
    latency: ahead * gap + service + 2 * depth + overtaking,
    printed: { blocking: outstanding - 1, latency: outstanding * gap },
  };
  return queued.latency < flooded.latency ? queued : flooded;
}

/** Cycles that a response may wait in the routers behind the same client's others. */
function responseWait({ memories }: TreeLayout, blocking: number): number {
  const fastest = Math.min(...memories.map(({ gap }) => gap));
  if (fastest >= memories.length) return memories.length - 1;
  return memories.reduce((inFlight, { latency, gap }) => inFlight + blocking + Math.ceil(latency / gap), 0);
}

/** J. Garside, "Real-Time Prefetching on Shared-Memory Multi-Core Systems", 2015: a buffer at each input. */
export function garsideBound(layout: TreeLayout, leaf: number): Blocking {
  const { bufferDepth, bufferDepths } = layout.settings;
  const usual = bufferDepth || 1;
  const stages = stagesOf(layout, leaf).map((stage, level) => ({
    ...stage,
    depth: level === layout.depth - 1 ? 0 : bufferDepths.length > 0 ? stage.depth : usual,
  }));
  const blocking = placeAtRoot(stages, usual);
  const atRoot = blocking * slowest(layout, 'gap') + slowest(layout, 'latency');
  return { blocking, latency: atRoot + layout.depth, printed: { blocking, latency: atRoot + 1 } };
}

/**
 * H. Wang, "Distributed Time-Predictable Memory Interconnect for Multi-Core Architectures", 2019: a buffer at each
 * output, with his root queue and routers.
 */
export function wangBound(layout: TreeLayout, leaf: number): Blocking {
  const { settings, memories, depth } = layout;
  const usual = settings.bufferDepth || 2;
  const stages = stagesOf(layout, leaf).map((stage) => ({
    ...stage,
    depth: settings.bufferDepths.length > 0 && stage.depth > 0 ? stage.depth : usual,
  }));
  const routers = bitsFor(memories.length);
  const alternates = settings.responseArbiter === 'round-robin';
  const back = depth + (routers === 0 ? 0 : alternates ? 2 * routers : routers + memories.length);
  const withLatency = (count: number): { blocking: number; latency: number } => ({
    blocking: count + settings.rootQueue,
    latency: (count + settings.rootQueue) * slowest(layout, 'gap') + slowest(layout, 'latency') + back,
  });
  return {
    ...withLatency(placeAtRoot(stages, usual + Router.Depth * routers)),
    printed: withLatency(stages.reduce((count, stage) => grants(count + 1, stage), routers)),
  };
}
