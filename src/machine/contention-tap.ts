import type { ContentionMonitor, Delay, DelayWatcher } from '../ports/feedback.js';

/** One throttle's view of DRAM's record, which may be older than the throttle and outlive it. */
export class ContentionTap implements ContentionMonitor, DelayWatcher {
  private readonly watchers: DelayWatcher[] = [];
  private readonly usedBefore: Float64Array;
  private readonly waitedBefore: Float64Array;

  constructor(
    private readonly record: ContentionMonitor,
    cores: number,
  ) {
    this.usedBefore = Float64Array.from({ length: cores }, (_, core) => record.bankCyclesUsed(core));
    this.waitedBefore = Float64Array.from({ length: cores }, (_, core) => record.bankCyclesWaited(core));
  }

  watch(watcher: DelayWatcher): void {
    if (this.watchers.push(watcher) === 1) this.record.watch(this);
  }

  bankCyclesUsed(core: number): number {
    return this.record.bankCyclesUsed(core) - this.usedBefore[core];
  }

  bankCyclesWaited(core: number): number {
    return this.record.bankCyclesWaited(core) - this.waitedBefore[core];
  }

  delayed(kind: Delay, offender: number, victim: number, victimIsPrefetch: boolean, cycles: number): void {
    for (const watcher of this.watchers) watcher.delayed(kind, offender, victim, victimIsPrefetch, cycles);
  }

  close(): void {
    this.watchers.length = 0;
  }
}
