import * as z from 'zod';
import { isPowerOfTwo } from '../../../kernel/bits.js';
import { bytes, flag, integer } from '../../../kernel/settings.js';
import { originsSetting } from '../triggers.js';

export const smsSchema = z.strictObject({
  regionSize: bytes(2048, 256, 4096, 'The size of a region; a power of two.').refine(
    isPowerOfTwo,
    'must be a power of two',
  ),
  filterEntries: integer(32, 1, 4096, 'Regions in which one line has been touched so far.'),
  accumulationEntries: integer(64, 1, 4096, 'Regions whose patterns are being recorded.'),
  sets: integer(1024, 1, 16_384, 'Sets in the pattern history table.'),
  ways: integer(16, 1, 64, 'Patterns in each set.'),
  registers: integer(16, 1, 256, 'Predicted patterns that can be waiting to issue.'),
  triggerOnMissOnly: flag(false, 'Only a miss starts a generation; otherwise any first access does.'),
  llcOnly: flag(false, 'Prefetch into the LLC alone.').meta({ onlyWith: { level: ['l1d', 'l2'] } }),
  origins: originsSetting(['load', 'store', 'atomic', 'prefetch']),
});

export type SmsParameters = z.infer<typeof smsSchema>;
