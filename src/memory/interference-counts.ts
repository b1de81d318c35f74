import type { Counters, Statistics } from '../kernel/statistics.js';
import { Delay, MAX_CORES, type DelayWatcher } from '../ports/feedback.js';

type Tally = Record<`${'bank' | 'row' | 'bus'}${'' | 'Cycles'}`, number>;

/** Reports the delays that prefetches cause other cores: in all, and for each pair of cores that had any. */
export class InterferenceCounts implements DelayWatcher {
  private readonly total = newTally();
  private readonly byName: Counters = {};
  private readonly byPair = new Map<number, Tally>();

  constructor(statistics: Statistics) {
    statistics.add('dram.interference', this.total);
    statistics.add('dram.interference', this.byName);
  }

  delayed(kind: Delay, offender: number, victim: number, _victimIsPrefetch: boolean, cycles: number): void {
    if (offender === victim) return;
    let pair = this.byPair.get(offender * MAX_CORES + victim);
    if (pair === undefined) {
      pair = this.byName[`core${offender}.core${victim}`] = newTally();
      this.byPair.set(offender * MAX_CORES + victim, pair);
    }
    add(this.total, kind, Math.round(cycles));
    add(pair, kind, Math.round(cycles));
  }
}

function newTally(): Tally {
  return { bank: 0, row: 0, bus: 0, bankCycles: 0, rowCycles: 0, busCycles: 0 };
}

function add(tally: Tally, kind: Delay, cycles: number): void {
  if (kind === Delay.Bank) {
    tally.bank++;
    tally.bankCycles += cycles;
  } else if (kind === Delay.Row) {
    tally.row++;
    tally.rowCycles += cycles;
  } else {
    tally.bus++;
    tally.busCycles += cycles;
  }
}
