import * as z from 'zod';
import { choice, flag, integer, section } from '../../../kernel/settings.js';
import { ratio } from '../../settings.js';
import { hpacKeys } from '../hpac/hpac.js';
import { MAX_INTERVAL } from '../settings.js';
import { PHASE_RULES } from './rules.js';

const controlled = { onlyWith: { controlDegree: true } };

function mpki(fallback: number, description: string): z.ZodDefault<z.ZodNumber> {
  return z.number().min(0).max(1000).default(fallback).describe(description);
}

export const threadCriticalitySchema = z
  .strictObject({
    epoch: integer(100_000, 1, MAX_INTERVAL, 'Cycles between decisions.'),
    controlDegree: flag(true, 'Set the degrees (part P); otherwise HPAC always does.'),
    startDegree: integer(4, 1, 64, 'The degree to start at.').meta(controlled),
    maxDegree: integer(8, 1, 64, 'The highest degree; the lowest is 1.').meta(controlled),
    distancePerDegree: integer(16, 1, 64, 'The distance is this many lines times the degree.').meta(
      controlled,
    ),
    accuracy: ratio(0.55, "A thread's prefetches are accurate from this share used."),
    fence: z
      .number()
      .min(0)
      .max(100)
      .default(3)
      .describe('Interquartile ranges that make a thread critical.'),
    intensiveMpki: mpki(1, 'A thread is memory-intensive from this LLC MPKI.'),
    phaseRule: choice(PHASE_RULES, 'majority', 'Whose MPKI has to change for a new phase.'),
    phaseMpki: mpki(0.03, "The least change from a thread's mean MPKI that counts."),
    phaseShare: ratio(0.25, 'The change must also be this share of the mean.').meta({
      onlyWith: { phaseRule: 'majority' },
    }),
    fallback: section(hpacKeys),
  })
  .refine(({ startDegree, maxDegree }) => startDegree <= maxDegree, {
    path: ['startDegree'],
    message: 'must not exceed maxDegree',
  });

export type ThreadCriticalityParameters = z.infer<typeof threadCriticalitySchema>;
