import * as z from 'zod';
import { flag } from '../../kernel/settings.js';
import type { Counters } from '../../kernel/statistics.js';
import type { Packet, Source } from '../../ports/memory-tree.js';
import type { PushHost, RootPrefetcher, SideCache } from '../../ports/tree-prefetch.js';

/** Where a prefetcher at a tree's root stands among the cache levels. */
export const TREE_LEVEL = 'interconnect';

/** A line number on Garside's platform. */
export const LINE_BITS = 28;

export interface TreeFacts {
  readonly leaves: number;
  readonly cores: number;
  readonly lineSize: number;
  /** Of one core's two L1s together. */
  readonly firstLevelLines: number;
}

/** All that a root prefetcher can see and do, besides passing packets. */
export interface RootHost {
  readonly leaves: number;
  /** Whether prefetching is on for a packet's client and side. */
  serves(packet: Packet): boolean;
  /** Counts a line that it would like to fetch. */
  propose(client: number): void;
  newPrefetch(client: number, line: number, source: Source): Packet;
  free(packet: Packet): void;
  /** Reported as `tree.prefetcher.*`. */
  addCounters<C extends Counters>(counters: C): C;
}

/** How a prefetcher changes the tree, and what a bound has to allow for. */
export interface RootFigures {
  /** Requests that it holds on the way up. */
  readonly entries: number;
  /** To cross it when nothing blocks. */
  readonly cyclesUp: number;
  readonly cyclesDown: number;
  /** Arbiters send a slot in each unused turn. */
  readonly usesSlots: boolean;
  /** It takes no memory time that the bounds have not paid for. */
  readonly isBounded: boolean;
  /** Where a read can still join a push that has left the root. */
  readonly merging: 'multiplexers' | 'recent' | 'none';
  /** The side cache's cycles for a look-up and for a response to cross it; null if pushes go into the L1s. */
  readonly sideCache: { readonly lookup: number; readonly crossing: number } | null;
  readonly fetchesData: boolean;
}

export interface CommonParameters {
  active: boolean;
  leaves: number[];
}

export interface TreePrefetcherDefinition<Parameters extends CommonParameters = CommonParameters> {
  readonly name: string;
  readonly summary: string;
  readonly source: string;
  readonly levels: readonly [typeof TREE_LEVEL];
  readonly parameters: z.ZodType<Parameters>;
  figures(parameters: Parameters): RootFigures;
  /** Of the whole machine: the root's tables, and what it adds at each core. */
  storageBits(parameters: Parameters, tree: TreeFacts): number;
  create(parameters: Parameters, host: RootHost): RootPrefetcher;
  /** Goes with `sideCache` among the figures. */
  createSideCache?(parameters: Parameters, host: PushHost): SideCache;
}

export function defineTreePrefetcher<Parameters extends CommonParameters>(
  definition: Omit<TreePrefetcherDefinition<Parameters>, 'levels'>,
): TreePrefetcherDefinition<Parameters> {
  return { ...definition, levels: [TREE_LEVEL] };
}

/** Marks a parameter that does nothing in a prefetcher that is switched off. */
export function whenActive<Schema extends z.ZodType>(schema: Schema, further = {}): Schema {
  return schema.meta({ ...schema.meta(), onlyWith: { active: true, ...further } });
}

export const commonKeys = {
  active: flag(true, 'Whether it prefetches; if not, requests still cross all of its hardware'),
  leaves: whenActive(
    z
      .array(z.int().min(0).max(255))
      .max(256)
      .default([])
      .describe('The leaves for which it prefetches; by default all'),
  ),
};
