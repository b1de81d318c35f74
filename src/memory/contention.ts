import { MAX_CORES, type ContentionMonitor, type Delay, type DelayWatcher } from '../ports/feedback.js';
import type { Channel } from './channel.js';

/** The record of who holds up whom, over all channels. Each channel's `BankObserver` fills it in. */
export class Contention implements ContentionMonitor {
  /** By core, in DRAM cycles. */
  readonly used = new Float64Array(MAX_CORES);
  readonly waited = new Float64Array(MAX_CORES);
  /** By core: the banks at which it has a read queued. */
  readonly banksAwaited = new Int32Array(MAX_CORES);
  /** One more than the highest core seen. */
  cores = 0;
  private readonly watchers: DelayWatcher[] = [];

  constructor(private readonly channels: readonly Channel[]) {}

  watch(watcher: DelayWatcher): void {
    this.watchers.push(watcher);
  }

  bankCyclesUsed(core: number): number {
    this.settle();
    return this.used[core];
  }

  bankCyclesWaited(core: number): number {
    this.settle();
    return this.waited[core];
  }

  banksServing(core: number, cycle: number): number {
    let banks = 0;
    for (const { observer } of this.channels) banks += observer?.banksServing(core, cycle) ?? 0;
    return banks;
  }

  report(kind: Delay, offender: number, victim: number, victimIsPrefetch: boolean, cycles: number): void {
    for (const watcher of this.watchers) watcher.delayed(kind, offender, victim, victimIsPrefetch, cycles);
  }

  private settle(): void {
    for (const channel of this.channels) channel.observer?.settle(channel.decidedUntil);
  }
}
