import type { PrefetchHost } from '../../prefetcher.js';
import type { SandboxParameters } from './settings.js';

/** Turns the memory bandwidth that a core left unused in a period into a degree for the next. */
export class DegreeBudget {
  degree: number;
  /** The counts at the start of the period. */
  private readonly start = { cycle: 0, accesses: 0, allAccesses: 0, demandLines: 0, prefetchLines: 0 };

  constructor(
    private readonly parameters: SandboxParameters,
    private readonly host: PrefetchHost,
  ) {
    this.degree = parameters.maxDegree;
    this.startPeriod();
  }

  endPeriod(): void {
    const { start } = this;
    const { cycle, memoryCyclesPerLine } = this.host;
    const { accesses, allAccesses, memoryReads, memoryWrites, memoryPrefetches } = this.host.traffic;
    const demandLines = memoryReads + memoryWrites;

    const everyones = allAccesses - start.allAccesses;
    const share = everyones === 0 ? 1 : (accesses - start.accesses) / everyones;
    const capacity =
      memoryCyclesPerLine > 0 ? (share * (cycle - start.cycle)) / memoryCyclesPerLine : Infinity;
    const degree = this.afford(
      capacity,
      demandLines - start.demandLines,
      memoryPrefetches - start.prefetchLines,
    );
    this.degree = Math.max(this.parameters.minDegree, Math.min(this.parameters.maxDegree, degree));
    this.startPeriod();
  }

  private startPeriod(): void {
    const { start, host } = this;
    const { accesses, allAccesses, memoryReads, memoryWrites, memoryPrefetches } = host.traffic;
    start.cycle = host.cycle;
    start.accesses = accesses;
    start.allAccesses = allAccesses;
    start.demandLines = memoryReads + memoryWrites;
    start.prefetchLines = memoryPrefetches;
  }

  /** All three are lines in the period. */
  private afford(capacity: number, demands: number, prefetches: number): number {
    const { degreeRule, period, maxDegree } = this.parameters;
    if (degreeRule === 'worst-case') return Math.floor((capacity - demands) / period);
    return capacity > 0 ? Math.ceil(maxDegree * (1 - (demands + prefetches) / capacity)) : 0;
  }
}
