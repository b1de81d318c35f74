import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { tableShape } from '../history-table.js';

const withReturns = { onlyWith: { returns: true } };

export const executionHistorySchema = z
  .strictObject({
    distance: integer(16, 1, 1024, 'Instructions from a trigger to the one that misses.'),
    ...tableShape,
    maxLength: integer(4, 1, 1024, 'The most consecutive missed lines in one entry.'),
    confidenceBits: integer(
      2,
      1,
      8,
      "Width of an entry's confidence, which an eviction sets to its maximum.",
    ),
    threshold: integer(0, 0, 254, 'An entry prefetches above this confidence, and retires on falling to it.'),
    generationBits: integer(
      4,
      0,
      10,
      "Further bits in a line's pointer that tell whether its entry has been replaced.",
    ),
    returns: flag(true, 'Tie a prefetch that spans a return to the return address.'),
    returnStack: integer(16, 1, 1024, 'Entries of the return stack.').meta(withReturns),
    offsetBits: integer(16, 1, 48, 'Width of the signed byte offset from a return address to a miss.').meta(
      withReturns,
    ),
  })
  .refine(({ threshold, confidenceBits }) => threshold < 2 ** confidenceBits - 1, {
    path: ['threshold'],
    message: 'must be below the highest confidence, or nothing would be prefetched; raise confidenceBits',
  });

export type ExecutionHistoryParameters = z.infer<typeof executionHistorySchema>;
