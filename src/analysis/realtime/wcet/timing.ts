import type { TreeLayout } from '../../../interconnect/tree/layout.js';
import { InputError } from '../../../kernel/errors.js';
import { slowest } from '../bluetree-bounds.js';
import { boundsOf, type ClientBound } from '../bounds.js';
import type { BlockTiming } from './block.js';

/** `published` counts blocking and memory alone, as Garside's Table 6.1 does; `full` counts every cycle. */
export const WCET_MODES = ['full', 'published'] as const;
export type WcetMode = (typeof WCET_MODES)[number];

/** Garside's figures for the prefetcher at the root and the stream cache at the leaf. */
const PREFETCHER = { requestsAhead: 5, cyclesDown: 3 };
const STREAM_CACHE = { lookup: 3, crossing: 1 };

export interface WcetTiming extends BlockTiming {
  mode: WcetMode;
  leaf: number;
  /** `access` on the tree alone, with neither prefetcher nor stream cache. */
  plainAccess: number;
  /** The unconnected leaf from which `prefetchGap` is derived; null if that is given, or there is none. */
  slotLeaf: number | null;
}

/** The figures for the first core of a tree on whose other leaves anything may run. */
export function wcetTiming(layout: TreeLayout, mode: WcetMode, givenGap?: number): WcetTiming {
  const [leaf] = layout.placement;
  const { latency, blocking } = boundAmongFloods(layout, leaf);
  if (latency === null || blocking === null) {
    throw new InputError(
      `the arbiter promises leaf ${leaf} nothing, so a program there has no worst case; change interconnect.placement`,
    );
  }
  const slots = givenGap === undefined ? bestSlotSupply(layout) : { slotLeaf: null, prefetchGap: givenGap };
  const memoryGap = slowest(layout, 'gap');
  if (mode === 'published') {
    const access =
      layout.schedule === null
        ? blocking * memoryGap + slowest(layout, 'latency')
        : latency - layout.up - layout.down;
    return { mode, leaf, plainAccess: access, access, lookup: 0, ...slots };
  }
  const { lookup, crossing } = STREAM_CACHE;
  const access = latency + PREFETCHER.requestsAhead * memoryGap + PREFETCHER.cyclesDown + lookup + crossing;
  return { mode, leaf, plainAccess: latency, access, lookup, ...slots };
}

/** Every leaf may take a slot before the task's turn comes. Slots of further unconnected leaves earn no credit. */
function bestSlotSupply(layout: TreeLayout): Pick<WcetTiming, 'slotLeaf' | 'prefetchGap'> {
  let best: ReturnType<typeof bestSlotSupply> = { slotLeaf: null, prefetchGap: null };
  if (layout.memories.length > 1) return best;
  for (const slotLeaf of layout.settings.unconnected) {
    const { gap } = boundAmongFloods(layout, slotLeaf);
    const prefetchGap = layout.leaves * (gap ?? Infinity);
    if (prefetchGap < (best.prefetchGap ?? Infinity)) best = { slotLeaf, prefetchGap };
  }
  return best;
}

function boundAmongFloods(layout: TreeLayout, own: number): ClientBound {
  const clients = Array.from({ length: layout.leaves }, (_, leaf) => ({
    leaf,
    limit: leaf === own ? 1 : Infinity,
  }));
  return boundsOf(layout, clients)[own];
}
