function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/**
 * Converts between core cycles and DRAM cycles, which both start at time 0. The two clocks realign every
 * period; whole periods are taken out first, so no product leaves the exact integers and nothing drifts.
 */
export class DramClock {
  private readonly corePeriod: number;
  private readonly dramPeriod: number;

  constructor(coreMHz: number, dataRate: number) {
    const coreKHz = Math.round(coreMHz * 1000);
    const dramKHz = dataRate * 500;
    const divisor = greatestCommonDivisor(coreKHz, dramKHz);
    this.corePeriod = coreKHz / divisor;
    this.dramPeriod = dramKHz / divisor;
  }

  get coreCyclesPerDramCycle(): number {
    return this.corePeriod / this.dramPeriod;
  }

  /** The first DRAM cycle that starts no earlier than the core cycle. */
  dramCycleFrom(coreCycle: number): number {
    const { corePeriod, dramPeriod } = this;
    const periods = Math.floor(coreCycle / corePeriod);
    return periods * dramPeriod + Math.ceil(((coreCycle - periods * corePeriod) * dramPeriod) / corePeriod);
  }

  /** The first core cycle that starts no earlier than the DRAM cycle. */
  coreCycleFrom(dramCycle: number): number {
    const { corePeriod, dramPeriod } = this;
    const periods = Math.floor(dramCycle / dramPeriod);
    return periods * corePeriod + Math.ceil(((dramCycle - periods * dramPeriod) * corePeriod) / dramPeriod);
  }

  /** The core cycle in which the DRAM cycle starts. */
  coreCycleOf(dramCycle: number): number {
    const { corePeriod, dramPeriod } = this;
    const periods = Math.floor(dramCycle / dramPeriod);
    return periods * corePeriod + Math.floor(((dramCycle - periods * dramPeriod) * corePeriod) / dramPeriod);
  }
}
