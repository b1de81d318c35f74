import * as z from 'zod';
import { isPowerOfTwo } from '../../kernel/bits.js';
import { integer } from '../../kernel/settings.js';

export const MAX_INTERVAL = 2 ** 30;

export function ratio(fallback: number, description: string): z.ZodDefault<z.ZodNumber> {
  return z.number().min(0).max(1).default(fallback).describe(description);
}

export function startLevelSetting(): z.ZodDefault<z.ZodInt> {
  return integer(0, 0, 64, "The level to start at, counting from 1; 0 takes the ladder's middle.");
}

export function filterEntriesSetting(fallback: number, description: string): z.ZodDefault<z.ZodInt> {
  return integer(fallback, 1, 65_536, `${description}; a power of two.`).refine(
    isPowerOfTwo,
    'must be a power of two',
  );
}
