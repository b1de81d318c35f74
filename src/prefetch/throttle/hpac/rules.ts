import { Step } from '../engines.js';

/** What one core did in an interval. */
export interface Interference {
  accuracy: number;
  /** Demand misses of other cores on lines that its prefetches evicted. */
  pollution: number;
  bandwidthUsed: number;
  bandwidthNeededByOthers: number;
}

export type HpacThresholds = Readonly<Interference>;

const ANY = null;
const HIGH = true;
const LOW = false;
type Match = boolean | typeof ANY;

export interface HpacRule {
  readonly name: string;
  /** Accuracy, pollution, bandwidth used, bandwidth needed by the others. */
  readonly when: readonly [Match, Match, Match, Match];
  /** The local decision stands up to this. */
  readonly atMost: Step;
}

// prettier-ignore
export const HPAC_RULES: readonly HpacRule[] = [
  { name: 'accurateClean',              when: [HIGH, LOW,  ANY,  ANY],  atMost: Step.Up },
  { name: 'inaccuratePolluting',        when: [LOW,  HIGH, ANY,  ANY],  atMost: Step.Down },
  { name: 'inaccurateOthersWait',       when: [LOW,  LOW,  ANY,  HIGH], atMost: Step.Down },
  { name: 'inaccurateHungry',           when: [LOW,  LOW,  HIGH, LOW],  atMost: Step.Hold },
  { name: 'inaccurateHarmless',         when: [LOW,  LOW,  LOW,  LOW],  atMost: Step.Up },
  { name: 'pollutingHungryOthersWait',  when: [HIGH, HIGH, HIGH, HIGH], atMost: Step.Down },
  { name: 'pollutingHungry',            when: [HIGH, HIGH, HIGH, LOW],  atMost: Step.Hold },
  { name: 'pollutingOthersWait',        when: [HIGH, HIGH, LOW,  HIGH], atMost: Step.Hold },
  { name: 'pollutingOnly',              when: [HIGH, HIGH, LOW,  LOW],  atMost: Step.Up },
];

const METRICS = ['accuracy', 'pollution', 'bandwidthUsed', 'bandwidthNeededByOthers'] as const;

export function hpacRule(measured: Interference, thresholds: HpacThresholds): HpacRule {
  const isHigh = METRICS.map((metric) => measured[metric] > thresholds[metric]);
  return HPAC_RULES.filter(({ when }) => when.every((match, i) => match === ANY || match === isHigh[i]))[0];
}

export function overrideStep(local: Step, rule: HpacRule): Step {
  return local < rule.atMost ? local : rule.atMost;
}
