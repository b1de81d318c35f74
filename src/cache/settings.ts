import * as z from 'zod';
import { bytes, choice, flag, integer, section } from '../kernel/settings.js';
import { REPLACEMENT_NAMES } from './replacement/registry.js';

const KiB = 1024;
const MiB = 1024 * KiB;

const mechanismChoice = z.strictObject({ name: z.string(), parameters: z.record(z.string(), z.unknown()) });

/* eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the schema is its own type */
function cacheKeys(
  defaults: { size: number; ways: number; latency: number; mshrs: number },
  latency: string,
) {
  return {
    size: bytes(defaults.size, 16, 1024 * MiB, 'Capacity: ways x line size x a power of two'),
    ways: integer(defaults.ways, 1, 1024, 'Associativity'),
    latency: integer(defaults.latency, 1, 1000, latency),
    mshrs: integer(defaults.mshrs, 1, 1024, 'Misses in flight'),
    replacement: choice(REPLACEMENT_NAMES, 'lru', 'Replacement policy'),
    prefetcher: z.array(mechanismChoice).max(8).default([]).describe('Prefetchers, by name'),
    prefetchQueue: integer(32, 1, 4096, 'Prefetches waiting for a tag check'),
    prefetchLatency: integer(
      Math.ceil(defaults.latency / 2),
      0,
      1000,
      'Cycles from proposing a prefetch to its tag check',
    ),
    prefetchQueueFull: choice(['refuse', 'drop-oldest'], 'refuse', 'What a full prefetch queue does'),
    prefetchQueueFilter: flag(false, 'Whether the prefetch queue ignores a line that it already holds'),
    prefetchMshrs: integer(0, 0, 1024, 'Further MSHRs for prefetches alone; with 0 they share the others'),
    prefetchInWarmup: flag(true, 'Whether prefetches are issued before the measured region'),
    countPollution: flag(false, 'Count the demand misses on lines that a prefetch had evicted'),
    throttle: z
      .array(mechanismChoice)
      .max(1)
      .default([])
      .describe("What steers the prefetchers' aggressiveness, by name"),
  };
}

/** Nothing writes to the L1I, and random replacement keeps no record of uses. */
const writesPromote = flag(
  true,
  'Whether a store or write-back that hits counts as a use for replacement',
).meta({
  onlyWith: { replacement: REPLACEMENT_NAMES.filter((name) => name !== 'random') },
});

const prefetchBuffer = section({
  lines: integer(0, 0, 4096, 'Lines beside the cache that hold prefetches until first use; 0 for none'),
  ways: integer(0, 0, 4096, 'Associativity, first in, first out; 0 for full'),
  latency: integer(1, 1, 1000, 'Cycles that a hit in the buffer takes beyond a hit in the cache'),
});

const lineSize = bytes(
  0,
  0,
  256,
  "A shorter line than the machine's, which the L2 then includes; 0 for the same",
);

/** A core on a memory tree may do without an L1. */
function presentWith<Keys extends Record<'size' | 'ways', z.ZodType>>(caches: string[], keys: Keys): Keys {
  const gated = (schema: z.ZodType): z.ZodType =>
    schema.meta({ ...schema.meta(), onlyWith: { '/interconnect.caches': caches } });
  return { ...keys, size: gated(keys.size), ways: gated(keys.ways) };
}

export const l1iSettings = section({
  ...presentWith(
    ['both', 'instruction'],
    cacheKeys({ size: 32 * KiB, ways: 8, latency: 3, mshrs: 8 }, 'Cycles from fetch to decode on a hit'),
  ),
  lineSize,
  prefetchBuffer,
  prefetchProbe: flag(
    true,
    'Whether a prefetch of a line that the cache holds is dropped, or fetched in vain',
  ),
  prefetchTranslation: choice(
    ['tlb', 'free'],
    'tlb',
    'Whether prefetches wait for the ITLB, and fill it, or are translated at no cost',
  ).meta({ onlyWith: { '/translation.ideal': false } }),
  confirmationBit: flag(
    false,
    'Whether the L2 refuses prefetches of a line that left here unused, until its next demand miss',
  ).meta({ onlyWith: { '/l2.enabled': true } }),
  ideal: flag(false, 'Whether every fetch is served as a hit; a line that is absent is still requested'),
  infinite: flag(false, 'Whether only the first fetch of each line misses').meta({
    onlyWith: { ideal: false },
  }),
});

export const l1dSettings = section({
  ...presentWith(
    ['both'],
    cacheKeys({ size: 32 * KiB, ways: 8, latency: 4, mshrs: 16 }, 'Cycles from load to use on a hit'),
  ),
  lineSize,
  writesPromote,
  prefetchBuffer,
});

export const l2Settings = section({
  enabled: flag(true, 'Whether each core has a private L2'),
  ...cacheKeys({ size: 512 * KiB, ways: 8, latency: 10, mshrs: 32 }, 'Cycles that it adds to an L1 miss'),
  interval: integer(1, 1, 1000, 'Cycles from the start of one look-up to the start of the next'),
  perfect: flag(false, 'Whether every data access hits, with no traffic below; not where cores share memory'),
  writesPromote,
  compression: choice(
    ['none', 'bdi'],
    'none',
    'How lines are compressed, so that a set holds up to twice as many',
  ),
  compressionLatency: integer(2, 0, 1000, 'Cycles that compression adds to each hit, miss and prefetch').meta(
    {
      onlyWith: { compression: 'bdi' },
    },
  ),
  countLiveness: flag(false, 'Count the time for which lines are live, and hits by LRU position').meta({
    onlyWith: { perfect: false },
  }),
});

const { latency, mshrs, ...llcStorage } = cacheKeys(
  { size: 8 * MiB, ways: 16, latency: 30, mshrs: 32 },
  'Cycles that a bank adds to a private miss, besides the interconnect',
);

/** Without its lines a bank is still the directory, and the way to memory. */
function withLines<Shape extends Record<string, z.ZodType>>(shape: Shape): Shape {
  const gated = Object.entries(shape).map(([key, schema]) => {
    const meta = schema.meta() ?? {};
    return [key, schema.meta({ ...meta, onlyWith: { ...(meta.onlyWith as object), holdsLines: true } })];
  });
  return Object.fromEntries(gated) as Shape;
}

export const llcSettings = section({
  holdsLines: flag(true, 'Whether there is a last-level cache; without one the banks are only directories'),
  latency,
  mshrs,
  ...withLines({
    ...llcStorage,
    writesPromote,
    inclusive: flag(false, 'Whether evicting a line also removes its private copies'),
    prefetchEngines: choice(
      ['core', 'bank', 'bank-and-core'],
      'core',
      'A copy of each prefetcher for every core, for every bank, or for every core in every bank',
    ),
  }),
  banks: z
    .union([z.literal('auto'), z.int().min(1).max(64)])
    .default('auto')
    .describe('A power of two; `auto` is the largest up to the core count. MSHRs and queues are per bank'),
  interleave: integer(1, 1, 4096, 'Consecutive lines in one bank, a power of two'),
  demandsFirst: flag(false, "Whether a prefetch's tag check needs a cycle in which no demand wants the bank"),
  requestQueue: integer(32, 1, 1024, 'Requests that a bank holds before it pushes back'),
});

type L1dSettings = z.infer<typeof l1dSettings>;
type NotAtEveryLevel = 'writesPromote' | 'prefetchBuffer' | 'lineSize';

export type CacheSettings = Omit<L1dSettings, NotAtEveryLevel> & Partial<Pick<L1dSettings, NotAtEveryLevel>>;
export type L1iSettings = z.infer<typeof l1iSettings>;
export type L2Settings = z.infer<typeof l2Settings>;
export type LlcSettings = z.infer<typeof llcSettings>;

export function bankCount(llc: LlcSettings, cores: number): number {
  return llc.banks === 'auto' ? 2 ** Math.floor(Math.log2(cores)) : llc.banks;
}

export function compressionDelay(l2: L2Settings): number {
  return l2.compression === 'none' ? 0 : l2.compressionLatency;
}

export function lineSizeOf(cache: CacheSettings, machine: { lineSize: number }): number {
  return cache.lineSize || machine.lineSize;
}
