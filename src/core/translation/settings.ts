import type { z } from 'zod';
import { choice, flag, integer, section } from '../../kernel/settings.js';

function unlessIdeal<Schema extends z.ZodType>(schema: Schema): Schema {
  return schema.meta({ ...schema.meta(), onlyWith: { '/translation.ideal': false } });
}

type TlbKeys = Record<'entries' | 'ways' | 'mshrs', z.ZodDefault<z.ZodInt>>;

function firstLevelKeys(
  entries: number,
  ways: number,
  mshrs: number,
): TlbKeys & { waiters: z.ZodDefault<z.ZodInt> } {
  const waiters = integer(
    256,
    1,
    2048,
    'Accesses that may wait for its misses before all others have to wait too',
  );
  return { ...tlbKeys(entries, ways, mshrs), waiters };
}

function tlbKeys(entries: number, ways: number, mshrs: number): TlbKeys {
  return {
    entries: integer(entries, 1, 65536, 'Pages: ways x a power of two'),
    ways: integer(ways, 1, 1024, 'Associativity'),
    mshrs: integer(mshrs, 1, 256, 'Misses in flight'),
  };
}

export const translationSettings = section({
  placement: choice(['sequential', 'shuffled'], 'sequential', 'The order in which first touches get frames'),
  ideal: flag(false, 'Whether every translation is free, with no TLBs and no page walks'),
  itlb: unlessIdeal(section(firstLevelKeys(128, 8, 4))),
  dtlb: unlessIdeal(section(firstLevelKeys(64, 4, 8))),
  stlb: unlessIdeal(
    section({
      ...tlbKeys(2048, 8, 4),
      latency: integer(7, 1, 1000, 'Cycles that it adds to a first-level TLB miss'),
    }),
  ),
  levels: unlessIdeal(integer(4, 2, 5, 'Levels of the page table')),
  walkCacheEntries: unlessIdeal(integer(32, 0, 1024, 'Pointers to page tables kept for each level')),
  faultCycles: unlessIdeal(
    integer(0, 0, 1_000_000, 'Cycles added when a page or page table is first touched'),
  ),
  scatteredEntries: unlessIdeal(
    flag(
      false,
      'Whether each page-table entry has a frame of its own and a walk cache hit saves one read less',
    ),
  ),
});

export type TranslationSettings = z.infer<typeof translationSettings>;
export type TlbSettings = TranslationSettings['dtlb'];
