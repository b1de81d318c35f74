import * as z from 'zod';
import { integer } from '../../../kernel/settings.js';
import { originsSetting } from '../triggers.js';

const atL1 = { onlyWith: { level: 'l1d' } };

function autoOrInteger(min: number, max: number, description: string): z.ZodType<'auto' | number> {
  return z
    .union([z.literal('auto'), z.int().min(min).max(max)])
    .default('auto')
    .describe(description);
}

export const ipcpSchema = z.strictObject({
  degree: autoOrInteger(
    1,
    32,
    'Strides ahead, doubled for a stream at the L1D; `auto` is 3 (at the L2, 3 or 4), and 2 on a multicore.',
  ),
  origins: originsSetting(['fetch', 'load', 'prefetch']),
  indexBits: integer(10, 0, 16, 'PC bits that index the table of instructions.'),
  tagBits: integer(6, 0, 15, 'PC bits in the tag of an entry.'),
  signatureBits: integer(12, 1, 20, 'Width of the signature of recent strides.').meta(atL1),
  history: integer(16, 2, 256, 'Recent lines in which it looks for a global stream.').meta(atL1),
  nextLineMissRate: autoOrInteger(
    0,
    1000,
    'Misses in 1,000 cycles up to which it falls back on the next line; `auto` is 15, and 5 on a multicore.',
  ).meta(atL1),
});

export type IpcpParameters = z.infer<typeof ipcpSchema>;
