import * as z from 'zod';
import { choice, flag, integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';

// With at most 14 bits of index and 18 of tag, the low 32 bits of a line are all that a table reads.
const MAX_SETS = 2 ** 14;
const MAX_TAG_BITS = 18;

function sets(fallback: number, table: string): z.ZodDefault<z.ZodInt> {
  return powerOfTwo(fallback, MAX_SETS, `Sets of the ${table}`);
}

export const pipsSchema = z.strictObject({
  scouts: integer(4, 1, 64, 'Scouts, each of which takes one step a cycle.'),
  queueLimit: integer(7, 0, 1023, 'All scouts die while the prefetch queue holds more than this.'),
  maxSteps: integer(0, 0, 65_535, 'Steps after which a scout dies; 0 sets no limit.'),
  window: integer(
    4,
    0,
    64,
    'Lines from the front line on, at which a scout without an entry goes to the next.',
  ),
  selection: choice(
    ['decrement', 'random'],
    'decrement',
    "A scout takes the greatest count and lowers the scouting cache's copy, or draws in proportion to the counts.",
  ),
  prefetch: choice(
    ['successors', 'on-move'],
    'successors',
    'Ask for all successors of a line that enters the scouting cache, or for an uncached one that a scout moves to.',
  ),
  restart: choice(
    ['dead-first', 'round-robin'],
    'dead-first',
    'The scout that is sent from a new front line: a dead one if there is any, or always the next in turn.',
  ),
  training: choice(['commit', 'fetch'], 'commit', 'The stage whose instructions train the history table.'),
  branchTargets: flag(false, "Also ask for each taken branch's target at fetch, and send a scout from it."),
  lhtLatency: integer(
    0,
    0,
    255,
    'Cycles that a scout waits for the history table after missing the scouting cache.',
  ),
  lhtSets: sets(1024, 'line history table'),
  lhtWays: integer(10, 1, 64, 'Ways of the line history table.'),
  lhtAgeBits: integer(3, 1, 7, 'SRRIP bits of an entry of the line history table.'),
  sccSets: sets(32, 'scouting cache'),
  sccWays: integer(4, 1, 64, 'Ways of the scouting cache.'),
  sccAgeBits: integer(2, 1, 7, 'SRRIP bits of an entry of the scouting cache.'),
  tagBits: integer(16, 1, MAX_TAG_BITS, 'Tag bits in both tables.'),
  targets: integer(3, 1, 15, 'Successors that an entry holds besides the next line.'),
  offsetBits: integer(22, 2, 32, "Bits of a successor's signed offset, in lines."),
  countBits: integer(4, 1, 8, "Bits of a successor's frequency count."),
});

export type PipsParameters = z.infer<typeof pipsSchema>;
