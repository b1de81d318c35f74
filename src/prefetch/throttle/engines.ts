import { InputError } from '../../kernel/errors.js';
import type { AccessEvent } from '../prefetcher.js';
import type { ThrottledEngine, ThrottleFacts, ThrottleHost } from './throttle.js';

export const enum Step {
  Down = -1,
  Hold = 0,
  Up = 1,
}

export type StepCounters = { up: number; hold: number; down: number };

export function countStep(counters: StepCounters, step: Step): void {
  if (step === Step.Up) counters.up++;
  else if (step === Step.Down) counters.down++;
  else counters.hold++;
}

/** A demand that starts a new fetch. */
export function isDemandMiss(access: AccessEvent): boolean {
  return access.demand && !access.hit && !access.merged;
}

/** An engine that issues nothing can never show that it deserves more, so throttles raise it unasked. */
export function isSwitchedOff(engine: ThrottledEngine): boolean {
  return engine.ladder[engine.level].degree === 0;
}

/** `startLevel` counts from 1, and 0 means the middle of each ladder. */
export function startEngines(host: ThrottleHost, startLevel: number): void {
  for (const engine of host.engines) {
    const levels = engine.ladder.length;
    if (startLevel > levels) {
      throw new InputError(
        `${host.level}.throttle.startLevel is ${startLevel}, but the prefetcher has only ${levels} levels`,
      );
    }
    engine.setLevel(startLevel === 0 ? levels >> 1 : startLevel - 1);
  }
}

export function requireEnginesPerCore(host: ThrottleHost, throttle: string): void {
  if (host.engines.some(({ core }) => core < 0)) {
    throw new InputError(
      `the throttle ${throttle} sets a level for each core, but with llc.prefetchEngines=bank the cores ` +
        'share a prefetcher; set llc.prefetchEngines to core or bank-and-core',
    );
  }
}

/** The controllers of a throttle that has one for each bank where the engines are per bank. */
export function controllerCount({ enginesPerBank, banks }: ThrottleFacts): number {
  return enginesPerBank ? banks : 1;
}

/** The engines of one core that move as one: stacked prefetchers, or the copies in several banks. */
export class EngineGroup {
  readonly topLevel: number;
  private issuedBefore = 0;
  private usedBefore = 0;

  constructor(readonly engines: readonly ThrottledEngine[]) {
    this.topLevel = engines[0].ladder.length - 1;
  }

  get level(): number {
    return this.engines[0].level;
  }

  get isSwitchedOff(): boolean {
    return this.engines.every(isSwitchedOff);
  }

  /** Since the last `clearCounts`. */
  get issued(): number {
    return this.total('issued') - this.issuedBefore;
  }

  get used(): number {
    return this.total('used') - this.usedBefore;
  }

  setLevel(level: number): void {
    for (const engine of this.engines) engine.setLevel(level);
  }

  clearCounts(): void {
    this.issuedBefore = this.total('issued');
    this.usedBefore = this.total('used');
  }

  private total(count: 'issued' | 'used'): number {
    let sum = 0;
    for (const { outcomes } of this.engines) sum += outcomes[count];
    return sum;
  }
}

/** One group for each core, of the engines in `bank`, or of all. */
export function groupByCore(host: ThrottleHost, bank = -1): EngineGroup[] {
  const engines = host.engines.filter((engine) => bank < 0 || engine.bank === bank);
  return Array.from(
    { length: host.cores },
    (_, core) => new EngineGroup(engines.filter((engine) => engine.core === core)),
  );
}

export function requireEqualLadders(host: ThrottleHost, throttle: string): void {
  const lengths = [...new Set(host.engines.map(({ ladder }) => ladder.length))];
  if (lengths.length > 1) {
    throw new InputError(
      `the throttle ${throttle} keeps one level for all of a core's prefetchers, but those of ` +
        `${host.level}.prefetcher have ${lengths.join(' and ')} levels; give them ladders of one length`,
    );
  }
}
