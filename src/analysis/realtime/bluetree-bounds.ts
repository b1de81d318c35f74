import { bitsFor } from '../../kernel/bits.js';
import { Router, type TreeLayout } from '../../interconnect/tree/layout.js';
import type { MemoryFigures } from '../../ports/memory-tree.js';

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
 * The bound of the tree as it is simulated, from a request's release; its latency is infinite if a response can starve.
 * `outstanding` is the sum of all clients' limits, and `limit` this client's. docs/real-time-bounds.md derives it.
 */
export function ownBound(layout: TreeLayout, leaf: number, outstanding: number, limit = Infinity): Blocking {
  const { settings, memories, depth } = layout;
  const stages = stagesOf(layout, leaf);
  const [gap, service] = [slowest(layout, 'gap'), slowest(layout, 'latency')];
  const routers = bitsFor(memories.length);
  const blocking = Router.Depth * routers * grantGap(stages) + placeAtRoot(stages, 1) + settings.rootQueue;
  const flooded = {
    blocking,
    latency: blocking * gap + service + depth + routers + responseWait(layout, stages, limit),
  };

  const keepsOrder = settings.rootQueue + (layout.bufferDepths[1] > 0 ? 3 : 2);
  const least = leastGap(memories[0]);
  const isQueued =
    settings.rootQueue > 0 && routers === 0 && outstanding <= keepsOrder && service >= gap && least > 1;
  if (!isQueued) return flooded;
  const others = Math.max(0, outstanding - 1);
  // A burst leaves the tree at one request a cycle. Clients that are served meanwhile can come round again and overtake.
  const draining = Math.floor((others * least) / (least - 1));
  const hasDummies = settings.dummies !== 'none';
  // A dummy may begin just as the burst has drained; and a request joins a full queue, however few the real ones are.
  const ahead = hasDummies ? Math.max(outstanding, settings.rootQueue) : others;
  const lateStart = hasDummies ? draining : Math.max(0, draining - 2 * depth - 1);
  const queued = {
    blocking: ahead,
    latency: ahead * gap + lateStart + service + 2 * depth,
    printed: { blocking: others, latency: outstanding * gap },
  };
  return queued.latency < flooded.latency ? queued : flooded;
}

function leastGap(memory: MemoryFigures): number {
  return memory.leastGap ?? memory.gap;
}

/** Cycles that a response may wait in the routers, which pass one a cycle, behind the same client's others. */
function responseWait(
  { memories, settings, depth }: TreeLayout,
  stages: readonly Stage[],
  limit: number,
): number {
  const count = memories.length;
  if (memories.every((memory) => leastGap(memory) >= count)) return count - 1;
  // A client releases one request a cycle at most, so no more can pile up than fit between it and the routers' far side.
  const path = stages.reduce((sum, stage) => sum + stage.depth, Router.Depth + settings.rootQueue);
  const held = memories.reduce(
    (sum, memory) => sum + path + Math.ceil((memory.latency + depth) / leastGap(memory)),
    0,
  );
  const backlog = Math.min(limit, held + count);
  if (settings.responseArbiter === 'round-robin') return Math.max(0, backlog * count - 1);
  // The last memory's responses get only the cycles that the others leave, or that the client's limit does.
  const taken = memories.slice(0, -1).reduce((share, memory) => share + 1 / leastGap(memory), 0);
  const roundTrip = 2 * (depth + bitsFor(count));
  const waitAt = (share: number, burst: number): number =>
    share < 1 ? Math.ceil(burst / (1 - share)) : Infinity;
  return Math.min(waitAt(taken, backlog + count), waitAt((limit - 1) / roundTrip, limit));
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
