import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { powerOfTwo, ratio } from '../../settings.js';

const entries = (fallback: number, description: string): z.ZodDefault<z.ZodInt> =>
  powerOfTwo(fallback, 65_536, description);

const bfetchShape = {
  confidence: ratio(0.75, 'A walk stops when the chance that its path is right falls below this.'),
  maxDepth: integer(32, 1, 256, 'The most blocks in a walk.'),
  traceEntries: entries(256, 'Entries in the branch trace cache'),
  historyEntries: entries(128, 'Blocks in the memory history table'),
  slots: integer(3, 1, 16, 'Base registers that a block of the memory history table follows.'),
  patternLines: integer(5, 0, 30, 'Lines on each side of a slot in which further loads may join it.'),
  offsetBits: integer(16, 2, 48, "Signed bits of a slot's offset, and of its loop delta."),
  sampledBranches: integer(64, 1, 1024, 'Branches in flight that may hold register samples.'),
  loadHashBits: integer(10, 1, 16, "Bits of the hash of a load's address, which names it to the filters."),
  filterEntries: entries(2048, 'Counters in each of the three tables of the per-load filter'),
  filterThreshold: integer(3, 0, 21, "The least sum of a load's three counters that lets it prefetch."),
  probePeriod: integer(64, 0, 65_535, 'One in this many blocked candidates goes through; 0 for none.'),
  queueEntries: integer(100, 1, 4096, 'Candidates that wait to be issued.'),
  mshrShare: ratio(0.7, "The share of the cache's MSHRs that prefetches may hold; one is always allowed."),
};

const bypassing = { onlyWith: { lockBypass: true } };
const filtering = { onlyWith: { invalidationFilter: true } };

export const bfetchSchema = z.strictObject(bfetchShape);

export const sbfetchSchema = z
  .strictObject({
    ...bfetchShape,
    lockBypass: flag(true, 'While a thread waits at a lock or barrier, walk the code after it.'),
    syncEntries: integer(128, 1, 65_536, 'Locks and barriers in the synchronisation trace cache.').meta(
      bypassing,
    ),
    spinBranches: integer(16, 1, 1024, 'Branches remembered as closing a spin loop.').meta(bypassing),
    heldLocks: integer(4, 1, 64, 'Locks that are followed at once from acquire to release.').meta(bypassing),
    waitCommits: integer(256, 1, 65_535, 'Commits with no sign of waiting that end a wait.').meta(bypassing),
    invalidationFilter: flag(true, 'Stop prefetching for loads whose lines other cores take before use.'),
    invalidationEntries: entries(1024, 'Entries in the invalidation filter').meta(filtering),
    clearPeriod: integer(1000, 0, 2 ** 30, 'Cycles between clearings of one of them; 0 for never.').meta(
      filtering,
    ),
    remoteSourceOnly: flag(false, "Heed only lines that came from another core's cache.").meta(filtering),
  })
  .refine(
    ({ invalidationEntries, loadHashBits }) => invalidationEntries <= Math.max(1024, 2 ** loadHashBits),
    {
      path: ['invalidationEntries'],
      message: 'is more than a load hash can reach; raise loadHashBits',
    },
  );

export type BFetchParameters = z.infer<typeof bfetchSchema>;
export type SBFetchParameters = z.infer<typeof sbfetchSchema>;
