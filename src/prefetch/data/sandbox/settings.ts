import * as z from 'zod';
import { choice, flag, integer } from '../../../kernel/settings.js';
import { DEMANDS_AND_PREFETCHES, originsSetting } from '../triggers.js';

const bloomOnly = { onlyWith: { exact: false } };

export const sandboxSchema = z
  .strictObject({
    period: integer(256, 8, 65_536, 'Accesses for which each candidate is evaluated.'),
    maxOffset: integer(16, 1, 64, 'The pool holds the offsets up to this, in both directions.'),
    candidates: integer(16, 1, 128, 'Offsets that are evaluated in a round.'),
    replaced: integer(4, 0, 64, 'The lowest scorers that make way for idle offsets after each round.'),
    cutoffPercent: integer(
      0,
      0,
      399,
      'The score, in percent of the period, above which an offset issues; 0 means 100 on one core, else 150.',
    ),
    maxDegree: integer(
      8,
      1,
      64,
      'The most prefetches in each direction on an access, with bandwidth to spare.',
    ),
    minDegree: integer(1, 1, 64, 'The most in each direction with none to spare.'),
    degreeRule: choice(
      ['unused-share', 'worst-case'],
      'unused-share',
      'The degree is maxDegree times the unused share of bandwidth, or what would fit if every access used it all.',
    ),
    stopAtGap: flag(false, 'Stop probing for earlier members of a stream at the first that is absent.'),
    exact: flag(false, 'Keep the sandbox as an exact set instead of a Bloom filter.'),
    bitsPerAccess: integer(8, 1, 64, 'Bits in the Bloom filter for each access of a period.').meta(bloomOnly),
    hashes: integer(4, 1, 16, 'Hash functions of the Bloom filter.').meta(bloomOnly),
    origins: originsSetting(DEMANDS_AND_PREFETCHES),
  })
  .superRefine(({ maxOffset, candidates, replaced, minDegree, maxDegree }, context) => {
    const refuse = (key: string, limit: number, what: string): void =>
      context.addIssue({
        code: 'custom',
        path: [key],
        message: `must not exceed ${what}, which is ${limit}`,
      });
    const idle = 2 * maxOffset - candidates;
    if (idle < 0) refuse('candidates', 2 * maxOffset, 'twice maxOffset');
    else if (replaced > idle) refuse('replaced', idle, 'twice maxOffset less candidates');
    else if (replaced > candidates) refuse('replaced', candidates, 'candidates');
    if (minDegree > maxDegree) refuse('minDegree', maxDegree, 'maxDegree');
  });

export type SandboxParameters = z.infer<typeof sandboxSchema>;
