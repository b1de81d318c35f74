import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';
import { DEMANDS_AND_PREFETCHES, originsSetting } from '../triggers.js';

const MAGNITUDES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 18, 20, 24, 30, 32, 36, 40];
const MAX_OFFSET = 255;

const learning = { onlyWith: { fixedOffset: 0 } };
const delayed = { onlyWith: { fixedOffset: 0, delayQueue: true } };
const throttled = { onlyWith: { fixedOffset: 0, throttling: true } };

export const bestOffsetSchema = z
  .strictObject({
    degree: integer(1, 1, 16, 'Multiples of the offset that are asked for on each trigger.'),
    origins: originsSetting(DEMANDS_AND_PREFETCHES),
    fixedOffset: integer(
      0,
      -MAX_OFFSET,
      MAX_OFFSET,
      'An offset to use without learning or throttling; 0 learns.',
    ),
    offsets: z
      .array(z.int().min(-MAX_OFFSET).max(MAX_OFFSET))
      .min(1)
      .max(2 * MAX_OFFSET)
      .refine((offsets) => new Set([0, ...offsets]).size > offsets.length, 'must hold neither 0 nor a repeat')
      .default(MAGNITUDES.flatMap((magnitude) => [magnitude, -magnitude]))
      .meta({ description: 'The candidate offsets, in lines, in the order tested.', ...learning }),
    scoreMax: integer(31, 1, 1023, 'The score that ends a learning phase.').meta(learning),
    roundMax: integer(100, 1, 65_535, 'The most rounds in a learning phase.').meta(learning),
    bankEntries: powerOfTwo(64, 1024, 'Entries in each of the two banks of recent requests').meta(learning),
    tagBits: integer(12, 1, 20, 'Tag bits of a recent request.').meta(learning),
    delayQueue: flag(true, 'Write the left bank through the delay queue; otherwise fills write both.').meta(
      learning,
    ),
    delay: integer(60, 0, 4095, 'Cycles that a request spends in the delay queue.').meta(delayed),
    delayEntries: integer(15, 1, 1024, 'Entries in the delay queue.').meta(delayed),
    throttling: flag(true, 'Turn off after a bad score, and hold back when MSHRs are busy.').meta(learning),
    badScore: integer(1, 0, 1022, 'A best score up to this turns prefetching off for a phase.').meta(
      throttled,
    ),
    lowScore: integer(20, 0, 1023, 'A best score up to this lets traffic lower the MSHR threshold.').meta(
      throttled,
    ),
    bandwidth: integer(0, 0, 255, "Cycles a line at peak memory bandwidth; 0 takes the machine's.").meta(
      throttled,
    ),
    mshrThreshold: integer(
      0,
      0,
      1024,
      'The highest MSHR threshold; 0 means the MSHRs less 4, at least 2.',
    ).meta(throttled),
    llcFallback: flag(true, 'Above the MSHR threshold and lowScore, prefetch into the LLC alone.').meta({
      onlyWith: { ...throttled.onlyWith, level: ['l1d', 'l2'] },
    }),
  })
  .refine(({ throttling, badScore, scoreMax }) => !throttling || badScore < scoreMax, {
    path: ['badScore'],
    message: 'must be below scoreMax, or every phase would turn prefetching off',
  });

export type BestOffsetParameters = z.infer<typeof bestOffsetSchema>;
