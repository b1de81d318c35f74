import * as z from 'zod';
import { bitsFor } from '../../../kernel/bits.js';
import { choice, flag, integer } from '../../../kernel/settings.js';
import { Delay, type DelayWatcher } from '../../../ports/feedback.js';
import { isDemand } from '../../../ports/message.js';
import type { AccessEvent, FillEvent } from '../../prefetcher.js';
import { ratio } from '../../settings.js';
import {
  countStep,
  groupByCore,
  isDemandMiss,
  requireEnginesPerCore,
  requireEqualLadders,
  startEngines,
  Step,
  type EngineGroup,
} from '../engines.js';
import { InterferenceFilters } from '../pollution-filter.js';
import { filterEntriesSetting, MAX_INTERVAL, startLevelSetting } from '../settings.js';
import { defineThrottle } from '../throttle.js';
import type { CacheWatcher, Throttle, ThrottleFacts, ThrottleHost } from '../throttle.js';
import { caffeination, decaffeination, isTolerable, markOutliers, utilityOf } from './rules.js';
import type { Roles, Utility } from './rules.js';

const schema = z.strictObject({
  interval: integer(8192, 1, MAX_INTERVAL, 'LLC demand misses between decisions.'),
  weight: z.number().min(0).max(100).default(1).describe('Weight of the negative utilities in the total.'),
  fence: z.number().min(0).max(100).default(3).describe('Interquartile ranges that make a core an outlier.'),
  withoutOutlier: choice(
    ['largest', 'nobody', 'random'],
    'largest',
    'Who counts as affecting or affected when no core passes the fence.',
  ),
  usefulAccuracy: ratio(0.85, "From this accuracy, delays to a core's prefetches count as harm."),
  selfInterference: flag(false, "Count the harm that a core's prefetches do to that core too."),
  filterEntries: filterEntriesSetting(1024, "Entries in a core's pollution filter"),
  startLevel: startLevelSetting(),
});
type Parameters = z.infer<typeof schema>;

type Tally = { events: number; cycles: number };

/** One core's registers. */
class Account {
  affecting = 0;
  affected = 0;
  /** Of the last interval that issued a prefetch. */
  accuracy = 1;
  /** The mean of this interval, or of the last that had a miss. */
  missPenalty = 0;
  private misses = 0;

  constructor(readonly engines: EngineGroup) {}

  missServed(latency: number): void {
    this.missPenalty += (latency - this.missPenalty) / ++this.misses;
  }

  get utility(): Utility {
    const { issued, used, level } = this.engines;
    return utilityOf({ issued, used, missPenalty: this.missPenalty, affecting: this.affecting }, level);
  }

  startInterval(): void {
    const { issued, used } = this.engines;
    if (issued > 0) this.accuracy = used / issued;
    this.engines.clearCounts();
    this.affecting = 0;
    this.affected = 0;
    this.misses = 0;
  }
}

class CaffeineThrottle implements Throttle, CacheWatcher, DelayWatcher {
  readonly counters = {
    intervals: 0,
    intolerable: 0,
    up: 0,
    hold: 0,
    down: 0,
    pollution: { events: 0, cycles: 0 },
    bank: { events: 0, cycles: 0 },
    row: { events: 0, cycles: 0 },
    bus: { events: 0, cycles: 0 },
  };
  private readonly accounts: Account[];
  private readonly filters: InterferenceFilters;
  private previous: Utility[] = [];
  private misses = 0;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: ThrottleHost,
  ) {
    requireEnginesPerCore(host, 'caffeine');
    requireEqualLadders(host, 'caffeine');
    startEngines(host, parameters.startLevel);
    this.accounts = groupByCore(host).map((engines) => new Account(engines));
    this.filters = new InterferenceFilters(host.cores, parameters.filterEntries, parameters.selfInterference);
    host.watchCaches('llc', this);
    host.contention().watch(this);
  }

  onAccess(access: AccessEvent): void {
    if (!isDemandMiss(access)) return;
    const { line, core } = access;
    for (let offender = 0; offender < this.accounts.length; offender++) {
      if (!this.filters.blames(offender, line, core)) continue;
      this.charge(this.counters.pollution, offender, core, this.accounts[core].missPenalty);
    }
    if (++this.misses >= this.parameters.interval) this.endInterval();
  }

  onFill(fill: FillEvent): void {
    this.filters.filled(fill, fill.prefetched);
    if (!fill.prefetched && isDemand(fill.origin)) this.accounts[fill.core].missServed(fill.latency);
  }

  delayed(kind: Delay, offender: number, victim: number, victimIsPrefetch: boolean, cycles: number): void {
    const { parameters, counters } = this;
    if (offender === victim && !parameters.selfInterference) return;
    if (victimIsPrefetch && this.accounts[victim].accuracy < parameters.usefulAccuracy) return;
    const tally = kind === Delay.Bank ? counters.bank : kind === Delay.Row ? counters.row : counters.bus;
    this.charge(tally, offender, victim, cycles);
  }

  private charge(tally: Tally, offender: number, victim: number, cycles: number): void {
    this.accounts[offender].affecting += cycles;
    this.accounts[victim].affected += cycles;
    tally.events++;
    tally.cycles += Math.round(cycles);
  }

  private endInterval(): void {
    const utilities = this.accounts.map((account) => account.utility);
    const steps = this.decide(utilities);
    this.accounts.forEach((account, core) => {
      const { engines } = account;
      const step = engines.isSwitchedOff ? Step.Up : steps[core];
      countStep(this.counters, step);
      engines.setLevel(engines.level + step);
      account.startInterval();
    });
    this.counters.intervals++;
    this.previous = utilities;
    this.misses = 0;
  }

  private decide(utilities: readonly Utility[]): Step[] {
    if (this.previous.length === 0) return utilities.map(() => Step.Hold);
    const local = utilities.map((utility, core) => caffeination(utility, this.previous[core]));
    if (isTolerable(utilities, this.parameters.weight)) return local;
    this.counters.intolerable++;
    return decaffeination(local, this.findRoles());
  }

  private findRoles(): Roles {
    const { fence, withoutOutlier } = this.parameters;
    const mark = (role: keyof Roles): boolean[] =>
      markOutliers(
        this.accounts.map((account) => account[role]),
        fence,
        withoutOutlier === 'largest',
      );
    const roles = { affecting: mark('affecting'), affected: mark('affected') };
    if (withoutOutlier !== 'random' || [...roles.affecting, ...roles.affected].includes(true)) return roles;
    const affected = this.accounts.map(() => this.host.random.below(2) === 0);
    return { affected, affecting: affected.map((isAffected) => !isAffected) };
  }
}

/** The paper's Table I, with the registers of its 16 DRAM banks. */
function storageBits({ interval, filterEntries }: Parameters, { cores, lines }: ThrottleFacts): number {
  const ownerAndPrefetchBits = lines.llc * (bitsFor(cores) + 1);
  const count = bitsFor(interval);
  const prefetchCounts = 2 * 12;
  const utilities = 3 * 8 * 2;
  const interference = 2 * 24 + 4 * count + 22;
  const missPenalty = count + 12;
  const filter = InterferenceFilters.storageBits(filterEntries, cores);
  const dram = 16 * 13 + 2 * 3;
  const perCore = filter + prefetchCounts + utilities + interference + missPenalty;
  return ownerAndPrefetchBits + cores * perCore + count + dram;
}

export const caffeine = defineThrottle({
  name: 'caffeine',
  summary: 'Steers each core by the cycles that its prefetches save it and cost the others.',
  source:
    'B. Panda and S. Balachandran, "CAFFEINE: A Utility-Driven Prefetcher Aggressiveness Engine for ' +
    'Multicores", 2015',
  levels: ['llc'],
  parameters: schema,
  storageBits,
  create: (parameters, host) => new CaffeineThrottle(parameters, host),
});
