import * as z from 'zod';
import { integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';
import { DEMANDS_AND_PREFETCHES, originsSetting, triggerSetting } from '../triggers.js';

/** The parameters that every prefetcher built on `SignaturePath` has. */
export const signaturePathShape = {
  trigger: triggerSetting(),
  origins: originsSetting(DEMANDS_AND_PREFETCHES),
  depth: integer(64, 1, 256, 'The most steps of the lookahead.'),
  pages: integer(256, 1, 16_384, 'Entries in the signature table.'),
  patterns: powerOfTwo(512, 4096, 'Rows in the pattern table'),
  deltas: integer(4, 1, 16, 'Deltas in a row of the pattern table.'),
  filterEntries: powerOfTwo(1024, 65_536, 'Entries in the filter of prefetched lines'),
  crossings: integer(8, 0, 256, 'Entries in the global history register, of paths that left their page.'),
  fixedAccuracy: integer(0, 0, 100, 'The percentage that scales each step after the first; 0 measures it.'),
};

export type SignaturePathParameters = z.infer<z.ZodObject<typeof signaturePathShape>>;
