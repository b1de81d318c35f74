import * as z from 'zod';
import { bitsFor } from '../../../kernel/bits.js';
import { integer, section } from '../../../kernel/settings.js';
import type { ContentionMonitor } from '../../../ports/feedback.js';
import { Origin } from '../../../ports/message.js';
import { EvictionCause } from '../../prefetcher.js';
import type { AccessEvent, EvictionEvent, FillEvent } from '../../prefetcher.js';
import { ratio } from '../../settings.js';
import {
  controllerCount,
  countStep,
  isDemandMiss,
  isSwitchedOff,
  requireEnginesPerCore,
  startEngines,
  Step,
} from '../engines.js';
import { ACCURACIES_IN_ORDER, fdpThresholdKeys } from '../fdp/fdp.js';
import { FdpMonitors, type FdpMonitor } from '../fdp/monitor.js';
import { fdpStep } from '../fdp/rules.js';
import { InterferenceFilters } from '../pollution-filter.js';
import { filterEntriesSetting, MAX_INTERVAL, startLevelSetting } from '../settings.js';
import { defineThrottle } from '../throttle.js';
import type { CacheWatcher, Throttle, ThrottleFacts, ThrottleHost } from '../throttle.js';
import { HPAC_RULES, hpacRule, overrideStep } from './rules.js';

const COUNTER_BITS = 16;
const MAX_COUNT = 2 ** 40;

export const hpacKeys = {
  interval: integer(8192, 1, MAX_INTERVAL, 'LLC evictions between decisions; per bank if the engines are.'),
  accuracy: ratio(0.6, 'Accuracy is high above this.'),
  pollution: integer(90, 0, MAX_COUNT, 'Pollution is high above this many misses of others in an interval.'),
  bandwidthUsed: integer(50_000, 0, MAX_COUNT, "A core's use of DRAM is high above this many bank cycles."),
  bandwidthNeededByOthers: integer(
    75_000,
    0,
    MAX_COUNT,
    "The other cores' need is high above this many bank cycles of waiting.",
  ),
  filterEntries: filterEntriesSetting(1024, 'Entries in each pollution filter, local or global'),
  local: section(fdpThresholdKeys).refine(
    ({ lowAccuracy, highAccuracy }) => lowAccuracy <= highAccuracy,
    ACCURACIES_IN_ORDER,
  ),
};

const schema = z.strictObject({ ...hpacKeys, startLevel: startLevelSetting() });
export type HpacParameters = Omit<z.infer<typeof schema>, 'startLevel'>;

/** The global state for the whole LLC, or for one bank. */
class Controller {
  evictions = 0;
  readonly filters: InterferenceFilters;
  readonly pollution: Float64Array;
  readonly usedBefore: Float64Array;
  readonly waitedBefore: Float64Array;

  constructor(
    readonly monitors: readonly FdpMonitor[],
    cores: number,
    filterEntries: number,
  ) {
    this.filters = new InterferenceFilters(cores, filterEntries, false);
    this.pollution = new Float64Array(cores);
    this.usedBefore = new Float64Array(cores);
    this.waitedBefore = new Float64Array(cores);
  }
}

export class HpacThrottle implements Throttle, CacheWatcher {
  readonly counters = {
    intervals: 0,
    up: 0,
    hold: 0,
    down: 0,
    overrides: 0,
    rules: Object.fromEntries(HPAC_RULES.map(({ name }) => [name, 0])),
  };
  /** While another policy sets the levels, HPAC only measures. */
  isInControl = true;
  private readonly controllers: Controller[];
  private readonly contention: ContentionMonitor;

  constructor(
    private readonly parameters: HpacParameters,
    private readonly host: ThrottleHost,
  ) {
    const { filterEntries } = parameters;
    const monitors = new FdpMonitors(host, filterEntries);
    this.contention = host.contention();
    this.controllers = Array.from({ length: controllerCount(host) }, (_, bank) => {
      const governed = monitors.all.filter(({ engine }) => Math.max(0, engine.bank) === bank);
      return new Controller(governed, host.cores, filterEntries);
    });
    host.watchCaches(host.level, monitors);
    host.watchCaches('llc', this);
  }

  onAccess(access: AccessEvent, bank: number): void {
    if (!isDemandMiss(access)) return;
    const { filters, pollution } = this.controllerOf(bank);
    for (let offender = 0; offender < pollution.length; offender++) {
      if (filters.blames(offender, access.line, access.core)) pollution[offender]++;
    }
  }

  onFill(fill: FillEvent, bank: number): void {
    const isGoverned =
      this.host.level === 'llc' ? fill.prefetched : fill.origin === Origin.Prefetch && !fill.prefetched;
    this.controllerOf(bank).filters.filled(fill, isGoverned);
  }

  onEviction(eviction: EvictionEvent, bank: number): void {
    if (eviction.cause !== EvictionCause.Replacement) return;
    const controller = this.controllerOf(bank);
    if (++controller.evictions >= this.parameters.interval) this.endInterval(controller);
  }

  private controllerOf(bank: number): Controller {
    return this.controllers[this.controllers.length === 1 ? 0 : bank];
  }

  private endInterval(controller: Controller): void {
    const { contention } = this;
    const { monitors, pollution, usedBefore, waitedBefore } = controller;
    const used = usedBefore.map((before, core) => contention.bankCyclesUsed(core) - before);
    const waited = waitedBefore.map((before, core) => contention.bankCyclesWaited(core) - before);
    const allWaited = waited.reduce((sum, cycles) => sum + cycles, 0);

    this.counters.intervals++;
    for (const monitor of monitors) {
      const { core } = monitor.engine;
      monitor.endInterval();
      if (this.isInControl) this.decide(monitor, pollution[core], used[core], allWaited - waited[core]);
    }

    controller.evictions = 0;
    pollution.fill(0);
    used.forEach((cycles, core) => (usedBefore[core] += cycles));
    waited.forEach((cycles, core) => (waitedBefore[core] += cycles));
  }

  private decide(
    { engine, counts, accuracy }: FdpMonitor,
    pollution: number,
    bandwidthUsed: number,
    bandwidthNeededByOthers: number,
  ): void {
    const { counters, parameters } = this;
    let step = Step.Up;
    if (!isSwitchedOff(engine)) {
      const local = fdpStep(counts, parameters.local);
      const rule = hpacRule({ accuracy, pollution, bandwidthUsed, bandwidthNeededByOthers }, parameters);
      step = overrideStep(local, rule);
      counters.rules[rule.name]++;
      if (step !== local) counters.overrides++;
    }
    countStep(counters, step);
    engine.setLevel(engine.level + step);
  }
}

/** As Albericio et al. count it: an owner for each LLC line, but no prefetch bits. */
export function hpacStorageBits({ filterEntries }: HpacParameters, machine: ThrottleFacts): number {
  const { cores, lines, engineCount } = machine;
  const filter = InterferenceFilters.storageBits(filterEntries, cores);
  const perEngine = filter + 7 * COUNTER_BITS;
  const perController = cores * (filter + 8 * COUNTER_BITS) + 3 * COUNTER_BITS;
  return lines.llc * bitsFor(cores) + engineCount * perEngine + controllerCount(machine) * perController;
}

export const hpac = defineThrottle({
  name: 'hpac',
  summary: 'FDP for each core, overridden when its prefetches harm the other cores.',
  source:
    'E. Ebrahimi, O. Mutlu, C. J. Lee and Y. N. Patt, "Coordinated Control of Multiple Prefetchers in ' +
    'Multi-Core Systems", 2009',
  levels: ['l2', 'llc'],
  parameters: schema,
  storageBits: (parameters, machine) => hpacStorageBits(parameters, machine),
  create(parameters, host) {
    requireEnginesPerCore(host, 'hpac');
    startEngines(host, parameters.startLevel);
    return new HpacThrottle(parameters, host);
  },
});
