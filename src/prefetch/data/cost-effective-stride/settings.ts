import * as z from 'zod';
import { choice, flag, integer } from '../../../kernel/settings.js';

const usesPartOfPc = { onlyWith: { streamId: ['attributes', 'partial'] } };

export const costEffectiveStrideSchema = z.strictObject({
  streamId: choice(
    ['attributes', 'partial', 'full'],
    'attributes',
    'What names a stream: PC bits with base register bits, PC bits alone, or the whole PC.',
  ),
  pcBits: integer(4, 1, 24, 'Bits of the PC in a stream id.').meta(usesPartOfPc),
  alignmentBits: integer(1, 0, 4, 'Low PC bits left out: 0 suits x86, 1 RV64GC, 2 PowerPC and Arm.').meta(
    usesPartOfPc,
  ),
  registerBits: integer(4, 1, 5, "Low bits of the base register's number in a stream id.").meta({
    onlyWith: { streamId: 'attributes' },
  }),
  engines: integer(8, 1, 1024, 'Prefetch engines, each of which follows one stream.'),
  stopAtPage: flag(true, 'Whether an engine pauses at the edge of a page, or goes on into a mapped one.'),
});

export type CostEffectiveStrideParameters = z.infer<typeof costEffectiveStrideSchema>;
