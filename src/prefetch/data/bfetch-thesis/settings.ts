import * as z from 'zod';
import { choice, integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';

export const MAX_GENERATE_ENTRIES = 256;

const tableSize = (entries: number, table: string): z.ZodDefault<z.ZodInt> =>
  powerOfTwo(entries, 65_536, `Blocks in the ${table}`);

export const bfetchThesisSchema = z.strictObject({
  depth: integer(12, 1, 64, 'The most basic blocks that the walk may be ahead of fetch.'),
  thresholds: z
    .array(z.number().min(0).max(1))
    .min(1)
    .max(64)
    .default([0.5, 0.5, 0.5, 0.5, 0.75])
    .describe('The least path confidence at each depth from 1; the last holds for all further depths.'),
  traceEntries: tableSize(256, 'branch trace cache'),
  historyEntries: tableSize(128, 'memory history table'),
  tagBits: integer(9, 0, 16, 'Bits of a partial tag in both tables.'),
  units: integer(4, 1, 16, 'Base registers that the memory history table follows in one block.'),
  patternBits: integer(5, 0, 16, "Lines on each side of a unit's address in which it marks further loads."),
  regionLines: integer(1, 1, 33, 'Lines asked for around an address of offset mode; an odd number.').refine(
    (lines) => lines % 2 === 1,
    'must be odd, because the region is centred on the address',
  ),
  sample: choice(
    ['shared', 'per-instance'],
    'shared',
    'Where offset mode keeps the register value that it used: in the table, as in the thesis, or with each instance of the block.',
  ),
  generateEntries: integer(
    64,
    2,
    MAX_GENERATE_ENTRIES,
    'Blocks in the generate deque, fetched ones included.',
  ),
  prefetchEntries: integer(100, 1, 1024, 'Lines in the prefetch deque.'),
  mshrPercent: integer(70, 1, 100, "The share of the L1D's MSHRs that prefetches may hold; at least one."),
});

export type BFetchThesisParameters = z.infer<typeof bfetchThesisSchema>;
