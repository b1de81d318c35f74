import * as z from 'zod';
import { integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';

export const eipSchema = z
  .strictObject({
    sets: powerOfTwo(256, 4096, 'Sets of the entangled table'),
    ways: integer(34, 1, 64, 'Its ways, replaced in FIFO order.'),
    tagBits: integer(34, 1, 40, 'Its tag bits.'),
    destinations: integer(6, 1, 16, 'The most destinations of a source.'),
    destinationBits: integer(60, 8, 256, "Bits that a source's destinations share, with their confidences."),
    confidenceBits: integer(2, 1, 7, "Bits of a pair's confidence, which starts at its highest."),
    maxSize: integer(127, 0, 255, 'The most lines after its head that a block is recorded to have.'),
    history: integer(1072, 2, 16_384, 'Heads of blocks that are remembered with their times.'),
    mergeWindow: integer(4, 0, 64, 'The latest heads into whose blocks a new one may be merged.'),
    knownSources: integer(6, 0, 64, 'Timely heads that are first searched for an entry with room.'),
    newSources: integer(2, 0, 64, 'Timely heads that are then searched for one without an entry.'),
    spillQueue: integer(32, 1, 1024, 'Blocks that can wait for room in the prefetch queue.'),
  })
  .refine(
    ({ destinations, destinationBits, confidenceBits }) =>
      destinationBits >= destinations * (confidenceBits + 1),
    {
      path: ['destinationBits'],
      message: 'must leave each destination an address bit beside its confidence',
    },
  );

export type EipParameters = z.infer<typeof eipSchema>;
