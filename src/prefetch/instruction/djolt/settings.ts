import * as z from 'zod';
import { choice, flag, integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';

const long = { onlyWith: { ranges: ['both', 'long'] } };
const short = { onlyWith: { ranges: ['both', 'short'] } };
const stream = { onlyWith: { stream: true } };

const MAX_SETS = 65_536;

export const djoltSchema = z.strictObject({
  ranges: choice(['both', 'long', 'short'], 'both', 'Which of the two signature predictors run.'),
  longHistLen: integer(7, 1, 64, 'Calls in a long-range signature.').meta(long),
  longDistance: integer(
    15,
    1,
    256,
    'A miss is learnt under the long-range signature that is this recent; 1 is the current one.',
  ).meta(long),
  longSets: powerOfTwo(2048, MAX_SETS, 'Sets of the long-range miss table').meta(long),
  shortHistLen: integer(4, 1, 64, 'Calls in a short-range signature.').meta(short),
  shortDistance: integer(4, 1, 256, 'As longDistance, for the short range.').meta(short),
  shortSets: powerOfTwo(1024, MAX_SETS, 'Sets of the short-range miss table').meta(short),
  extraSets: powerOfTwo(256, MAX_SETS, 'Sets of the table that takes the overflow of both'),
  ways: integer(4, 1, 16, 'Ways of each miss table.'),
  signatureBits: integer(23, 16, 30, 'Bits of a signature.'),
  vectors: integer(2, 1, 8, 'Miss vectors in an entry.'),
  vectorBits: integer(8, 0, 30, 'Lines after its base that a miss vector can mark.'),
  lowerBits: integer(18, 4, 22, 'Bits of a line that a vector holds; the rest is in the upper-bit table.'),
  upperEntries: integer(31, 1, 255, 'Entries of the upper-bit table, which are never replaced.'),
  stream: flag(true, 'Run the stream prefetcher beside them.'),
  trainingEntries: integer(16, 1, 256, 'Streams in training.').meta(stream),
  monitorEntries: integer(16, 1, 256, 'Streams being prefetched.').meta(stream),
  streamThreshold: integer(3, 1, 255, 'Further misses in its window that confirm a stream.').meta(stream),
  streamWindow: integer(2, 2, 64, 'Lines in the window of a stream in training.').meta(stream),
  streamDistance: integer(2, 2, 64, "Lines from a stream's start to its next prefetch.").meta(stream),
  streamDegree: integer(2, 1, 64, 'Lines by which a stream advances at a time.').meta(stream),
  streamRepeats: flag(
    false,
    "As the authors' contest entry: repeated accesses to a line train a stream, and its window stays put.",
  ).meta(stream),
});

export type DjoltParameters = z.infer<typeof djoltSchema>;
