import * as z from 'zod';
import { isPowerOfTwo } from '../../../kernel/bits.js';
import { flag, integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';

const fnl = { onlyWith: { fnl: true } };
const mma = { onlyWith: { mma: true } };

const POWER = 'must be a power of two';

export const fnlMmaSchema = z
  .strictObject({
    fnl: flag(true, 'Run the footprint next-line prefetcher.'),
    mma: flag(true, 'Run the multiple-miss-ahead prefetcher.'),
    updated: flag(
      false,
      "The author's version of after the contest, with path keys and thriftier footprints.",
    ),
    shadowSets: powerOfTwo(64, 4096, 'Sets of the shadow cache, whose misses are the triggers'),
    shadowWays: integer(3, 1, 16, 'Ways of the shadow cache.'),
    tagBits: integer(15, 1, 20, 'Tag bits of the shadow cache and the FNL filter.'),
    footprintEntries: powerOfTwo(65_536, 2 ** 20, 'Entries of the Touched and WorthPF tables').meta(fnl),
    depth: integer(5, 1, 32, 'The most lines that FNL asks for after a line.').meta(fnl),
    agePeriod: integer(8192, 64, 2 ** 24, 'Shadow misses in which every footprint entry ages once.').meta(
      fnl,
    ),
    worthMax: integer(3, 1, 255, 'Periods for which a next line that is skipped stays worth it.').meta(fnl),
    fnlFilterSets: powerOfTwo(32, 4096, 'Sets of the filter of lines that FNL has just followed').meta(fnl),
    fnlFilterWays: integer(4, 1, 16, 'Ways of that filter.').meta(fnl),
    distAhead: integer(10, 0, 255, 'Shadow misses between a trigger and the miss that it predicts.').meta(
      mma,
    ),
    aheadEntries: integer(8192, 16, 65_536, 'Entries of the miss-ahead table; a power of two.')
      .refine(isPowerOfTwo, POWER)
      .meta(mma),
    aheadWays: integer(0, 0, 16, 'Its skewed ways, a power of two; 0 means 4, or 8 if updated.')
      .refine((ways) => ways === 0 || isPowerOfTwo(ways), POWER)
      .meta(mma),
    aheadTagBits: integer(12, 1, 16, 'Its tag bits.').meta(mma),
    decayOneIn: integer(
      0,
      0,
      1024,
      'One in so many keys that find no room makes an entry unconfident; 0 means 4, or 16 if updated.',
    ).meta(mma),
    mmaFilter: integer(
      0,
      0,
      256,
      'Recent predictions that are not repeated; 0 means 16, or 24 if updated.',
    ).meta(mma),
    skipShadowed: flag(
      false,
      "As the author's contest entry: drop a prediction whose line is in the shadow cache.",
    ).meta(mma),
    pathDistance: integer(10, 1, 255, 'Shadow misses back to the second address of a path key.').meta({
      onlyWith: { mma: true, updated: true },
    }),
  })
  .refine((parameters) => parameters.fnl || parameters.mma, {
    path: ['mma'],
    message: 'must be true if fnl is false, or nothing would prefetch',
  });

export type FnlMmaParameters = z.infer<typeof fnlMmaSchema>;

export interface Version {
  aheadWays: number;
  decayOneIn: number;
  mmaFilter: number;
  /** Bits by which each way rotates the low part of a key further than the way before. */
  rotation: number;
}

/** The sizes whose defaults depend on `updated`. */
export function versionOf({ updated, aheadWays, decayOneIn, mmaFilter }: FnlMmaParameters): Version {
  return {
    aheadWays: aheadWays || (updated ? 8 : 4),
    decayOneIn: decayOneIn || (updated ? 16 : 4),
    mmaFilter: mmaFilter || (updated ? 24 : 16),
    rotation: updated ? 7 : 3,
  };
}
