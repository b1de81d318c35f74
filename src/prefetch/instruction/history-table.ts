// What Zhang, Haga and Barua's Table 2 gives both execution-history and BHGP.
import type { z } from 'zod';
import { integer } from '../../kernel/settings.js';
import { blockBits } from '../data/lines.js';
import type { CacheFacts } from '../prefetcher.js';
import { powerOfTwo } from '../settings.js';

const ENTRY_BITS = 64;

export const tableShape: Record<'sets' | 'ways', z.ZodDefault<z.ZodInt>> = {
  sets: powerOfTwo(256, 16_384, 'Sets of the table'),
  ways: integer(8, 1, 64, 'Ways of the table.'),
};

export function tableBits({ sets, ways }: { sets: number; ways: number }): number {
  return sets * ways * ENTRY_BITS;
}

/** The data, tags and valid bits of the prefetch buffer. */
export function bufferBits({ bufferLines, lineSize }: CacheFacts): number {
  return bufferLines * (8 * lineSize + blockBits(lineSize) + 1);
}

export function impliedBuffer(lines: number, ways: number): Record<string, number> {
  return {
    'l1i.prefetchBuffer.lines': lines,
    'l1i.prefetchBuffer.ways': ways,
    'l1i.prefetchBuffer.latency': 1,
  };
}
