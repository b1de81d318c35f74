import type { FillLevel, PrefetchHost } from '../../prefetcher.js';
import { BitRows } from '../../tables/bit-rows.js';
import { isAbsent } from '../lines.js';

/** Predicted patterns that are being issued. They take turns, one line a cycle, lowest offset first. */
export class PredictionRegisters {
  private readonly bases: Float64Array;
  private readonly remaining: BitRows;
  /** The order of loading; 0 marks a free register. */
  private readonly loadedAt: Float64Array;
  private loads = 0;
  private busy = 0;
  private turn = 0;
  private lastCycle = -0.5;

  constructor(
    count: number,
    regionLines: number,
    private readonly fill: FillLevel,
    private readonly host: PrefetchHost,
  ) {
    this.bases = new Float64Array(count);
    this.remaining = new BitRows(count, regionLines);
    this.loadedAt = new Float64Array(count);
  }

  /** Takes a free register, or else the oldest, for a pattern less the line of its trigger. */
  load(base: number, triggerOffset: number, patterns: BitRows, row: number): void {
    const { host, loadedAt } = this;
    let register = 0;
    for (let other = 1; other < loadedAt.length; other++) {
      if (loadedAt[other] < loadedAt[register]) register = other;
    }
    if (loadedAt[register] === 0) this.busy++;
    loadedAt[register] = ++this.loads;
    this.bases[register] = base;
    this.remaining.copyRow(register, patterns, row);
    this.remaining.clear(register, triggerOffset);
    host.wake(this.lastCycle === host.cycle ? 1 : 0);
  }

  /** Returns whether lines are left for the next cycle. */
  issueOne(): boolean {
    const { host, loadedAt, remaining } = this;
    if (this.busy === 0) return false;
    // Waiting here keeps a full queue from counting the same request in every cycle.
    if (this.lastCycle === host.cycle || host.queued >= host.queueSize) return true;
    this.lastCycle = host.cycle;
    while (loadedAt[this.turn] === 0) this.passTurn();
    const register = this.turn;
    const offset = remaining.lowest(register);
    const line = this.bases[register] + offset;
    if (isAbsent(host, line)) host.prefetch(line, this.fill);
    remaining.clear(register, offset);
    if (remaining.lowest(register) < 0) {
      loadedAt[register] = 0;
      this.busy--;
    }
    this.passTurn();
    return this.busy > 0;
  }

  private passTurn(): void {
    this.turn = (this.turn + 1) % this.loadedAt.length;
  }
}
