import type { TreeLayout } from '../../../interconnect/tree/layout.js';
import { InputError } from '../../../kernel/errors.js';
import { PARSE_ONCE } from '../../../kernel/setting-list.js';
import type { TreePrefetching } from '../../../prefetch/realtime/registry.js';
import { wcetPrefetch } from '../../../prefetch/realtime/wcet-prefetch.js';
import { slowest } from '../bluetree-bounds.js';
import { boundsOf, type ClientBound } from '../bounds.js';
import type { BlockTiming } from './block.js';

/** `published` counts blocking and memory alone, as Garside's Table 6.1 does; `full` counts every cycle. */
export type WcetMode = 'full' | 'published';

export interface WcetTiming extends BlockTiming {
  mode: WcetMode;
  leaf: number;
  /** `access` on the tree alone, with neither prefetcher nor stream cache. */
  plainAccess: number;
  /** The unconnected leaf from which `prefetchGap` is derived; null if that is given, or there is none. */
  slotLeaf: number | null;
}

/** The figures for the first core of a tree on whose other leaves anything may run. */
export function wcetTiming(machine: TreeLayout, mode: WcetMode, givenGap?: number): WcetTiming {
  const layout = { ...machine, prefetching: null };
  const prefetching = analysedPrefetcher(machine);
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
  const { lookup = 0, crossing = 0 } = prefetching.sideCache ?? {};
  const access = (boundAmongFloods({ ...layout, prefetching }, leaf).latency ?? Infinity) + lookup + crossing;
  return { mode, leaf, plainAccess: latency, access, lookup, ...slots };
}

/** The machine's own `wcet-prefetch`, or if it has no prefetcher one with Garside's parameters. */
function analysedPrefetcher({ prefetching, placement }: TreeLayout): TreePrefetching {
  const { name } = wcetPrefetch;
  if (prefetching === null) {
    const parameters = wcetPrefetch.parameters.parse({}, PARSE_ONCE);
    return { name, parameters, ...wcetPrefetch.figures(parameters) };
  }
  const { active, leaves } = prefetching.parameters;
  if (prefetching.name === name && active && (leaves.length === 0 || leaves.includes(placement[0])))
    return prefetching;
  throw new InputError(
    `the estimate is for a core that ${name} serves; set interconnect.prefetcher=${name} for its leaf, or none`,
  );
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
