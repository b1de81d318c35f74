import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';

export const tapSchema = z.strictObject({
  history: integer(14, 1, 256, 'The last distinct lines fetched, each an ancestor of the next miss.'),
  rows: powerOfTwo(4096, 65_536, 'Rows of the ancestry table'),
  descendants: integer(9, 1, 64, 'Missed lines in a row.'),
  weightBits: integer(6, 2, 15, "Bits of a descendant's weight."),
  hashRows: flag(true, "Choose a line's row by a hash; otherwise by its low bits."),
  pages: integer(2048, 1, 65_536, 'Entries of the page translation buffer.'),
  threshold: z
    .number()
    .min(0.0001)
    .max(1)
    .default(0.005)
    .describe('The confidence that a descendant must exceed.'),
  depthPenalty: integer(1, 0, 64, "Added to a row's sum of weights for each level of the walk above it."),
  scaleByAccuracy: flag(true, 'Start each walk with the accuracy as its confidence; otherwise with 1.'),
  accuracyBits: integer(11, 2, 30, 'Bits of each of the two accuracy counters.').meta({
    onlyWith: { scaleByAccuracy: true },
  }),
  uselessPenalty: integer(1, 0, 255, "Taken from a line's weights when its prefetch leaves unused."),
  nextLine: flag(true, 'Ask for the next line on every access, and keep it out of the table.'),
  shadowTagBits: integer(12, 1, 30, 'Tag bits of the shadow cache.'),
  audit: flag(false, "Count the lines' dead time and the shadow cache's errors. It steers nothing."),
});

export type TapParameters = z.infer<typeof tapSchema>;
