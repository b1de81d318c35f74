import * as z from 'zod';
import { bitsFor } from '../../../kernel/bits.js';
import { flag, integer } from '../../../kernel/settings.js';
import type { AccessEvent } from '../../prefetcher.js';
import { ratio } from '../../settings.js';
import {
  controllerCount,
  groupByCore,
  isDemandMiss,
  requireEnginesPerCore,
  requireEqualLadders,
  startEngines,
  type EngineGroup,
} from '../engines.js';
import { MAX_INTERVAL, startLevelSetting } from '../settings.js';
import { defineThrottle } from '../throttle.js';
import type { CacheWatcher, Throttle, ThrottleFacts, ThrottleHost } from '../throttle.js';
import { HillClimber } from './hill-climber.js';

const schema = z.strictObject({
  epoch: integer(32_768, 1, MAX_INTERVAL, 'Cycles for which each probe is measured.'),
  accuracy: ratio(0.6, 'A level may rise only above this accuracy; the paper takes 0.3 for streams.'),
  startLevel: startLevelSetting(),
  forceDown: flag(false, 'Low accuracy lowers a level at once, whatever the miss ratio does.'),
  lateIsMiss: flag(false, 'Count a demand that joins a prefetch in flight as a miss.'),
});
type Parameters = z.infer<typeof schema>;

/** All that one bank's controller knows. */
class Bank {
  accesses = 0;
  misses = 0;
  /** Of the probed core. */
  prefetchHits = 0;
  readonly climber: HillClimber;

  constructor(readonly cores: readonly EngineGroup[]) {
    this.climber = new HillClimber(cores);
  }
}

class AbsThrottle implements Throttle, CacheWatcher {
  readonly counters = { kept: 0, undone: 0, inaccurate: 0 };
  private readonly banks: Bank[];

  constructor(
    private readonly parameters: Parameters,
    private readonly host: ThrottleHost,
  ) {
    requireEnginesPerCore(host, 'abs');
    requireEqualLadders(host, 'abs');
    startEngines(host, parameters.startLevel);
    this.banks = host.enginesPerBank
      ? Array.from({ length: host.banks }, (_, bank) => new Bank(groupByCore(host, bank)))
      : [new Bank(groupByCore(host))];
    host.watchCaches('llc', this);
    host.wake(parameters.epoch);
  }

  onAccess(access: AccessEvent, index: number): void {
    if (!access.demand) return;
    const bank = this.banks[this.banks.length === 1 ? 0 : index];
    bank.accesses++;
    if (isDemandMiss(access) || (this.parameters.lateIsMiss && access.firstUse && access.merged))
      bank.misses++;
    if (access.firstUse && access.core === bank.climber.probed) bank.prefetchHits++;
  }

  onTick(): number {
    for (const bank of this.banks) {
      // Without prefetches, probes would follow nothing but noise.
      if (this.host.isPrefetching) this.endEpoch(bank);
      bank.accesses = bank.misses = bank.prefetchHits = 0;
    }
    return this.parameters.epoch;
  }

  private endEpoch(bank: Bank): void {
    const { climber, cores } = bank;
    const issued = climber.probed < 0 ? 0 : cores[climber.probed].issued;
    // With nothing issued the test has to pass, or degree 0 would be for ever.
    const isAccurate = issued === 0 || bank.prefetchHits / issued > this.parameters.accuracy;
    const verdict = climber.endEpoch(bank.accesses === 0 ? null : bank.misses / bank.accesses, isAccurate);
    if (verdict !== 'reference') this.counters[verdict]++;
    if (!isAccurate) this.counters.inaccurate++;
    if (!isAccurate && this.parameters.forceDown) climber.forceDown();

    climber.probeNext();
    cores[climber.probed].clearCounts();
  }
}

function storageBits({ epoch }: Parameters, machine: ThrottleFacts): number {
  const levelsAndTrends = machine.cores * (3 + 1);
  const countersAndRatios = (4 + 2) * 16;
  const ageAndTimer = bitsFor(machine.cores) + bitsFor(epoch);
  return controllerCount(machine) * (levelsAndTrends + countersAndRatios + ageAndTimer);
}

export const abs = defineThrottle({
  name: 'abs',
  summary: "Hill climbing on each LLC bank's miss ratio, one core's level at a time.",
  source:
    'J. Albericio, R. Gran, P. Ibáñez, V. Viñals and J. M. Llabería, "ABS: A Low-Cost Adaptive Controller ' +
    'for Prefetching in a Banked Shared Last-Level Cache", 2012',
  levels: ['llc'],
  parameters: schema,
  storageBits,
  create: (parameters, host) => new AbsThrottle(parameters, host),
});
