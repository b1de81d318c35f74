import { InputError } from '../../kernel/errors.js';
import { treePrefetchingOf, type TreePrefetching } from '../../prefetch/realtime/registry.js';
import type { TreeKind, TreeSettings } from './settings.js';

/** The tree's prefetcher, or null. Refuses one that cannot work on this tree. */
export function prefetchingOf(
  kind: TreeKind,
  settings: TreeSettings,
  leaves: number,
): TreePrefetching | null {
  const prefetching = treePrefetchingOf(settings.prefetcher);
  const obstacle = prefetching && obstacleTo(prefetching, kind, settings, leaves);
  if (prefetching === null || obstacle === null) return prefetching;
  throw new InputError(`interconnect.prefetcher=${prefetching.name} ${obstacle}`);
}

function obstacleTo(
  { usesSlots, sideCache, parameters }: TreePrefetching,
  kind: TreeKind,
  settings: TreeSettings,
  leaves: number,
): string | null {
  const hasPolicy = kind === 'arbiter' || kind === 'gsmt';
  if (settings.memories > 1) return 'sits at the one root of a tree; set interconnect.memories=1';
  if (settings.rootQueue > 0)
    return 'has queues of its own between the root and memory; set interconnect.rootQueue=0';
  if (!usesSlots && kind !== 'bluetree')
    return 'would take memory time from intervals that it cannot see; use safe-prefetch, or interconnect.kind=bluetree';
  if (hasPolicy && settings.policy === 'static-priority')
    return 'counts every leaf as backlogged, so only the highest would be served; change interconnect.policy';
  if (hasPolicy && settings.workConserving)
    return 'uses the very turns that work conservation would give away; set interconnect.workConserving=false';
  if (sideCache === null && settings.caches === 'none')
    return 'pushes lines into the L1s, and there are none; change interconnect.caches, or use safe-prefetch';
  const absent = parameters.leaves.find((leaf) => leaf >= leaves || settings.unconnected.includes(leaf));
  return absent === undefined
    ? null
    : `is to serve leaf ${absent}, which can have no client; change interconnect.prefetcher.leaves`;
}
