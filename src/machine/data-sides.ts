// An engine at the L1I that also serves the L1D has a place in that cache's stack and ledger, under its own name.
import type { L1Cache } from '../cache/l1-cache.js';
import type { Context } from '../ports/context.js';
import { Catalogue } from '../prefetch/catalogue.js';
import type {
  AccessEvent,
  Prefetcher,
  PrefetcherChoice,
  PrefetcherDefinition,
} from '../prefetch/prefetcher.js';
import type { MachineConfig } from './schema.js';

/** Stands in the L1D's stack for a prefetcher of the L1I. */
class DataSide implements Prefetcher {
  owner: Prefetcher | null = null;

  /** `place` is the owner's in the L1I's stack. */
  constructor(readonly place: number) {}

  onAccess(access: AccessEvent): void {
    this.owner?.onDataAccess?.(access);
  }
}

/** The prefetchers of the L1I that also serve the L1D. */
export function dataSidesOf({ l1i }: MachineConfig, catalogue: Catalogue): PrefetcherChoice[] {
  return l1i.prefetcher.filter(({ name, parameters }) => catalogue.prefetcher(name).servesL1d?.(parameters));
}

export function withDataSides(machine: MachineConfig, context: Context): MachineConfig {
  const sides = dataSidesOf(machine, context.hostService(Catalogue));
  return { ...machine, l1d: { ...machine.l1d, prefetcher: [...machine.l1d.prefetcher, ...sides] } };
}

export function dataSideOf(definition: PrefetcherDefinition, { l1i }: MachineConfig): PrefetcherDefinition {
  const place = l1i.prefetcher.findIndex(({ name }) => name === definition.name);
  return {
    ...definition,
    followsPredictions: false,
    watchesPredictions: false,
    create: () => new DataSide(place),
  };
}

export function joinDataSides(cores: readonly Record<'l1i' | 'l1d', L1Cache>[]): void {
  for (const { l1i, l1d } of cores) {
    for (const engine of l1d.array.prefetchUnit?.engines ?? []) {
      const side = engine.prefetcher;
      const owner = side instanceof DataSide ? l1i.array.prefetchUnit?.engines[side.place] : undefined;
      if (owner === undefined) continue;
      (side as DataSide).owner = owner.prefetcher;
      owner.l1d = engine;
    }
  }
}
