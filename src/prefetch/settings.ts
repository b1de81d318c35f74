// Kinds of parameter that several prefetchers and throttles have.
import * as z from 'zod';
import { isPowerOfTwo } from '../kernel/bits.js';
import { integer } from '../kernel/settings.js';

export function powerOfTwo(fallback: number, max: number, description: string): z.ZodDefault<z.ZodInt> {
  return integer(fallback, 1, max, `${description}; a power of two.`).refine(
    isPowerOfTwo,
    'must be a power of two',
  );
}

export function ratio(fallback: number, description: string): z.ZodDefault<z.ZodNumber> {
  return z.number().min(0).max(1).default(fallback).describe(description);
}
