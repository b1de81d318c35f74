import * as z from 'zod';
import { choice, flag, integer } from '../../../kernel/settings.js';
import type { Aggressiveness } from '../../prefetcher.js';
import { ratio } from '../../settings.js';
import { originsSetting } from '../triggers.js';

/** The paper's Table 2. Level 1 is the first. */
export const LEVELS: readonly Aggressiveness[] = [
  { distance: 4, degree: 1 },
  { distance: 8, degree: 1 },
  { distance: 16, degree: 2 },
  { distance: 32, degree: 4 },
  { distance: 64, degree: 4 },
];

const hybrid = { onlyWith: { policy: 'hybrid' } };
const fdp = { onlyWith: { policy: 'fdp' } };

export const hybridAdaptiveSchema = z.strictObject({
  policy: choice(
    ['hybrid', 'fdp', 'fixed'],
    'hybrid',
    "What moves the level: the paper's rule, FDP's without pollution, or nothing.",
  ),
  aggressiveness: integer(3, 1, LEVELS.length, 'The level at the start, which a fixed policy keeps.'),
  sequential: flag(true, 'Whether an access without a stride prefetches when the line before it is cached.'),
  origins: originsSetting(['load', 'store', 'prefetch']),
  entries: integer(256, 1, 65536, 'Instructions in the stride table.'),
  strideBits: integer(10, 2, 30, 'Width of a signed stride in bytes; an entry keeps one more address bit.'),
  repeats: integer(1, 1, 3, 'Repeats of a stride, in a row, that train an entry.'),
  stopAtPage: flag(false, 'Whether to keep to the page of the access, as the L2 must.').meta({
    onlyWith: { level: 'l1d' },
  }),
  spareMshrs: integer(1, 0, 1023, 'Prefetching stops while no more MSHRs than this are free.'),
  segment: integer(100_000, 100, 1_000_000_000, 'Cycles between two decisions on the level.').meta({
    onlyWith: { policy: ['hybrid', 'fdp'] },
  }),
  accuracy: ratio(0.45, 'Accuracy is high above this share of useful prefetches.').meta(hybrid),
  lateness: ratio(0.07, 'Lateness is high above this share of the useful prefetches.').meta(hybrid),
  contention: ratio(0.07, 'Contention is high above this share of contended cycles.').meta(hybrid),
  busyPercent: integer(75, 0, 99, 'A cycle is contended with more than this share of MSHRs in use.').meta(
    hybrid,
  ),
  fdpAccuracy: ratio(0.4, 'FDP takes accuracy under this as low.').meta(fdp),
  fdpLateness: ratio(0.01, 'FDP takes lateness above this as high.').meta(fdp),
});

export type HybridAdaptiveParameters = z.infer<typeof hybridAdaptiveSchema>;
