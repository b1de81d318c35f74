/** What the analysis of a block goes by, in cycles. */
export interface BlockTiming {
  /** The worst time of one access to memory. */
  access: number;
  /** What a fetch costs even when its line has been prefetched. */
  lookup: number;
  /** The worst time between two prefetches for the task's core; null if none is guaranteed. */
  prefetchGap: number | null;
}

/**
 * Garside's schedule of prefetches in one run of consecutive code lines. Prefetch `i` starts `i` gaps after the
 * run's first fetch, whatever has been saved meanwhile, and is for the next line that the core asks for.
 */
export class BlockClock {
  /** Over all runs. */
  saving = 0;
  shortenedFetches = 0;
  private now = 0;
  private nextPrefetchAt = 0;

  constructor(private readonly timing: BlockTiming) {
    this.restart();
  }

  /** The next fetch is the first of a run: no phase is carried over. */
  restart(): void {
    this.now = 0;
    this.nextPrefetchAt = this.timing.prefetchGap ?? Infinity;
  }

  fetch(): void {
    const { access, lookup, prefetchGap } = this.timing;
    const headStart = this.now - this.nextPrefetchAt;
    const saved = Math.max(0, Math.min(access - lookup, headStart));
    if (headStart >= 0) this.nextPrefetchAt += prefetchGap ?? Infinity;
    if (saved > 0) this.shortenedFetches++;
    this.saving += saved;
    this.now += access - saved;
  }

  accessData(count: number): void {
    this.now += count * this.timing.access;
  }

  execute(cycles: number): void {
    this.now += cycles;
  }
}

export interface BlockCost {
  lines: number;
  loadsPerLine: number;
  /** With no credit for prefetches. */
  standard: number;
  saving: number;
}

/** A block whose lines all miss, each with the same number of data accesses. */
export function blockCost(lines: number, loadsPerLine: number, timing: BlockTiming): BlockCost {
  const clock = new BlockClock(timing);
  for (let line = 0; line < lines; line++) {
    clock.fetch();
    clock.accessData(loadsPerLine);
  }
  return { lines, loadsPerLine, standard: lines * (1 + loadsPerLine) * timing.access, saving: clock.saving };
}
