import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { ladderDegreesSetting } from '../ladder.js';
import { DEMANDS_AND_PREFETCHES, originsSetting, triggerSetting } from '../triggers.js';

const MAX_LENGTH = 16;

export const bufferReferredSchema = z.strictObject({
  degree: integer(4, 1, 64, 'The most lines that a trigger asks for.'),
  steps: integer(4, 1, 64, 'The most predictions in a row from one table, through lines already asked for.'),
  trigger: triggerSetting(),
  origins: originsSetting(DEMANDS_AND_PREFETCHES),
  lengths: z
    .array(z.int().min(1).max(MAX_LENGTH))
    .min(1)
    .max(MAX_LENGTH)
    .refine((lengths) => new Set(lengths).size === lengths.length, 'must not hold a repeat')
    .default([1, 2, 3])
    .describe('The history lengths: a page has a table for each, keyed by the sum of that many deltas.'),
  entries: integer(3, 1, 16, 'Pairs in a table, and the checks that complete its training.'),
  pages: integer(512, 1, 16_384, 'Offset buffers, one for each recent page.'),
  referredPages: integer(32, 0, 1024, 'Other recent pages whose tables are searched too.'),
  addresses: integer(25, 0, 1024, 'Entries in the buffer of lines asked for.'),
  useIncomplete: flag(true, 'Predict from tables that are full and still in training.'),
  onTheFly: flag(true, 'Predict from tables that are not yet full.'),
  ladderDegrees: ladderDegreesSetting([1, 2, 3, 4, 8]),
});

export type BufferReferredParameters = z.infer<typeof bufferReferredSchema>;
