import { isDemand, Supplier } from '../../../ports/message.js';
import type { FillEvent, InstructionEvent } from '../../prefetcher.js';
import type { CacheWatcher, CommitWatcher } from '../throttle.js';
import { criticalityOf } from './rules.js';

/** What the thread on one core has done in this epoch. */
export class ThreadCounts {
  instructions = 0;
  loadsAndStores = 0;
  llcMisses = 0;
  l2Hits = 0;
  l2HitCycles = 0;
  /** Latency of the L1 misses that another core, the LLC or memory served. */
  cyclesBeyondL2 = 0;

  get mpki(): number {
    return (1000 * this.llcMisses) / this.instructions;
  }

  /** `l2Latency` stands in for the L1 miss penalty in an epoch without L2 hits. */
  criticality(l2Latency: number): number {
    const l1Penalty = this.l2Hits === 0 ? l2Latency : Math.max(1, this.l2HitCycles / this.l2Hits);
    return criticalityOf(this.l2Hits, this.cyclesBeyondL2, l1Penalty);
  }

  clear(): void {
    this.instructions = 0;
    this.loadsAndStores = 0;
    this.llcMisses = 0;
    this.l2Hits = 0;
    this.l2HitCycles = 0;
    this.cyclesBeyondL2 = 0;
  }
}

/** Watches the commits and L1D fills of every core. */
export class ThreadMonitor implements CacheWatcher, CommitWatcher {
  readonly counts: ThreadCounts[];

  constructor(cores: number) {
    this.counts = Array.from({ length: cores }, () => new ThreadCounts());
  }

  onCommit(instruction: InstructionEvent, core: number): void {
    const counts = this.counts[core];
    counts.instructions++;
    counts.loadsAndStores += instruction.loads + instruction.stores;
  }

  onFill(fill: FillEvent, core: number): void {
    if (fill.prefetched || !isDemand(fill.origin)) return;
    const counts = this.counts[core];
    if (fill.supplier === Supplier.L2) {
      counts.l2Hits++;
      counts.l2HitCycles += fill.latency;
    } else {
      counts.cyclesBeyondL2 += fill.latency;
    }
  }
}
