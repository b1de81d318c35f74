import type { PrefetchHost } from '../../prefetcher.js';
import type { SandboxParameters } from './settings.js';

/** Turns the memory bandwidth that a core left unused in a period into a degree for the next. */
export class DegreeBudget {
  degree: number;
  /** The counts at the start of the period. */
  private readonly start = { cycle: 0, accesses: 0, allAccesses: 0, demandLines: 0 };

  constructor(
    private readonly parameters: SandboxParameters,
    private readonly host: PrefetchHost,
  ) {
    this.degree = parameters.maxDegree;
  }

  endPeriod(): void {
    const { start } = this;
    const { period, minDegree, maxDegree } = this.parameters;
    const { cycle, memoryCyclesPerLine } = this.host;
    const { accesses, allAccesses, memoryReads, memoryWrites } = this.host.traffic;
    const demandLines = memoryReads + memoryWrites;

    const everyones = allAccesses - start.allAccesses;
    const share = everyones === 0 ? 1 : (accesses - start.accesses) / everyones;
    const capacity =
      memoryCyclesPerLine > 0 ? (share * (cycle - start.cycle)) / memoryCyclesPerLine : Infinity;
    const unused = capacity - (demandLines - start.demandLines);
    this.degree = Math.max(minDegree, Math.min(maxDegree, Math.floor(unused / period)));

    start.cycle = cycle;
    start.accesses = accesses;
    start.allAccesses = allAccesses;
    start.demandLines = demandLines;
  }
}
