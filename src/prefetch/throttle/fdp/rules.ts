import { Step } from '../engines.js';

/** The smoothed counts of one prefetcher. */
export interface FdpCounts {
  issued: number;
  used: number;
  late: number;
  demandMisses: number;
  pollutionMisses: number;
}

export interface FdpThresholds {
  highAccuracy: number;
  lowAccuracy: number;
  lateness: number;
  lowPollution: number;
}

// prettier-ignore
const STEPS = {
  high:   { lateClean: Step.Up,   latePolluting: Step.Up,   timelyClean: Step.Hold, timelyPolluting: Step.Down },
  medium: { lateClean: Step.Up,   latePolluting: Step.Down, timelyClean: Step.Hold, timelyPolluting: Step.Down },
  low:    { lateClean: Step.Down, latePolluting: Step.Down, timelyClean: Step.Hold, timelyPolluting: Step.Down },
} as const;

export function smooth(old: number, count: number): number {
  return Math.floor((old + count) / 2);
}

export function pollutionOf({ pollutionMisses, demandMisses }: FdpCounts): number {
  return demandMisses === 0 ? 0 : pollutionMisses / demandMisses;
}

export function fdpStep(counts: FdpCounts, thresholds: FdpThresholds): Step {
  if (counts.issued === 0) return Step.Hold;
  const accuracy = counts.used / counts.issued;
  const { highAccuracy, lowAccuracy } = thresholds;
  const row = STEPS[accuracy >= highAccuracy ? 'high' : accuracy >= lowAccuracy ? 'medium' : 'low'];
  const isLate = counts.used > 0 && counts.late / counts.used > thresholds.lateness;
  const isPolluting = pollutionOf(counts) > thresholds.lowPollution;
  if (isLate) return isPolluting ? row.latePolluting : row.lateClean;
  return isPolluting ? row.timelyPolluting : row.timelyClean;
}

/** Where prefetched lines enter the LRU stack: 0 is LRU, and 1 MRU. */
export function insertionPointFor(pollution: number, lowPollution: number, highPollution: number): number {
  if (pollution < lowPollution) return 0.5;
  return pollution < highPollution ? 0.25 : 0;
}
