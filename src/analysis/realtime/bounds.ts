import type { TreeLayout } from '../../interconnect/tree/layout.js';
import { InputError } from '../../kernel/errors.js';
import { serviceOf } from './arbiter-bounds.js';
import {
  garsideBound,
  grantGap,
  ownBound,
  shareOf,
  slowest,
  stagesOf,
  wangBound,
  type Blocking,
} from './bluetree-bounds.js';

/** `machine` is the tree as it is simulated; the others are their authors' models of a Bluetree. */
export const ANALYSES = ['machine', 'garside', 'wang'] as const;
export type Analysis = (typeof ANALYSES)[number];

/** Times are in cycles. The figures are null for a client that is promised nothing. */
export interface ClientBound {
  leaf: number;
  /** The most requests or intervals that one request waits for. */
  blocking: number | null;
  /** From release to response. */
  latency: number | null;
  /** Requests for each cycle that it can count on. */
  bandwidth: number;
  /** The longest time between two grants while it has requests. */
  gap: number | null;
  /** Of an arbiter with intervals: the latency of its latency-rate server. */
  serviceLatency?: number;
  /** The author's figures as printed, where those differ and are not safe. */
  printed?: { blocking?: number; latency?: number; serviceLatency?: number };
}

export interface Requester {
  leaf: number;
  /** The most requests that it has outstanding. */
  limit: number;
}

export function boundsOf(
  layout: TreeLayout,
  clients: readonly Requester[],
  analysis: Analysis = 'machine',
): ClientBound[] {
  checkAnalysis(layout, analysis);
  if (layout.prefetching?.isBounded === false) return clients.map(({ leaf }) => noBound(leaf));
  if (layout.schedule !== null) return clients.map((client) => arbiterBound(layout, client));
  const outstanding = clients.reduce((sum, { limit }) => sum + limit, 0);
  const gap = slowest(layout, 'gap');
  return clients.map(({ leaf, limit }) => {
    const stages = stagesOf(layout, leaf);
    const bound =
      analysis === 'machine'
        ? ownBound(layout, leaf, outstanding, limit)
        : (analysis === 'wang' ? wangBound : garsideBound)(layout, leaf);
    if (bound.latency === Infinity) return noBound(leaf);
    // With several memories, a request that waits holds up those for the others, and may never find its tree in step.
    const share = layout.memories.length === 1 ? shareOf(stages) : 1 / grantGap(stages);
    return { leaf, ...behindPrefetcher(layout, bound), bandwidth: share / gap, gap: grantGap(stages) * gap };
  });
}

function noBound(leaf: number): ClientBound {
  return { leaf, blocking: null, latency: null, bandwidth: 0, gap: null };
}

/** Under back-pressure, each place in a prefetcher's pipeline may hold one more request or prefetch that goes first. */
function behindPrefetcher(layout: TreeLayout, bound: Blocking): Blocking {
  if (layout.prefetching === null) return bound;
  const { entries, cyclesDown } = layout.prefetching;
  const latency = bound.latency + entries * slowest(layout, 'gap') + cyclesDown;
  return { ...bound, blocking: bound.blocking + entries, latency };
}

function arbiterBound(layout: TreeLayout, { leaf, limit }: Requester): ClientBound {
  const { schedule, settings, up, down, memories, prefetching } = layout;
  const service = schedule && serviceOf(schedule, leaf);
  if (schedule === null || service === null) return noBound(leaf);
  const { interval } = schedule;
  const decisions = service.decisions(Math.max(1, Math.min(limit, settings.queue)));
  // Memory keeps up with the intervals, so nothing waits in a prefetcher.
  const crossing = prefetching === null ? 0 : prefetching.cyclesUp + prefetching.cyclesDown;
  // A request may come just after a decision.
  const inCycles = (intervals: number): number => Math.ceil((intervals + 1) * interval) - 1;
  return {
    leaf,
    blocking: decisions - 1,
    latency: decisions * interval - 1 + up + memories[0].latency + down + crossing,
    bandwidth: service.rate / interval,
    gap: service.decisions(1) * interval,
    serviceLatency: inCycles(service.delay),
    ...(service.printedDelay === undefined
      ? {}
      : { printed: { serviceLatency: service.printedDelay * interval } }),
  };
}

function checkAnalysis({ kind, settings, prefetching }: TreeLayout, analysis: Analysis): void {
  if (analysis === 'wang' && prefetching !== null)
    throw new InputError("Wang's analysis knows no prefetcher; use --analysis garside, or none");
  if (analysis !== 'machine' && kind !== 'bluetree')
    throw new InputError(`--analysis ${analysis} is for a Bluetree, not a ${kind}; leave it out`);
  if (analysis === 'garside' && (settings.rootQueue > 0 || settings.memories > 1))
    throw new InputError(
      "Garside's analysis knows neither a root queue nor several memories; use --analysis wang, or none",
    );
}
