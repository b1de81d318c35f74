import type { Stall } from '../../core/cycle-stack.js';
import type { MemoryObserver, MemoryTap, Touch } from '../../core/memory-tap.js';
import type { Machine } from '../../machine/machine.js';
import type { Context } from '../../ports/context.js';
import type { Workload } from '../../ports/workload.js';
import type { ProgramNames } from '../names/program-names.js';
import { SharingClassifier } from './classifier.js';
import { findSharing } from './findings.js';
import { MEMORY_PROFILE_FORMAT, type MemoryProfile } from './memory-profile.js';
import { StallTable } from './stall-table.js';

export { memoryProfileLines } from './memory-profile-text.js';
export type { MemoryProfile };

/** Follows one program's contended lines and miss stalls. It changes nothing in the machine. */
export class MemoryProfiler implements MemoryObserver {
  readonly filter: Uint8Array;
  private readonly taps: readonly MemoryTap[];
  private readonly classifier: SharingClassifier;
  private readonly stalls = new StallTable();
  private measuring = false;
  /** The sums over the regions' ends, less those over their starts. */
  private cycles = 0;
  private busyCycles = 0;

  constructor(
    private readonly context: Context,
    machine: Machine,
    workloadIndex: number,
    process: Pick<Workload, 'sources'>,
  ) {
    this.taps = machine.memoryTaps[workloadIndex];
    const canShare = process.sources.length > 1;
    const { privateCaches } = machine.memorySystem;
    this.classifier = new SharingClassifier(canShare ? privateCaches.length : 0, context.lineSize);
    this.filter = this.classifier.lines.filter;
    for (const tap of this.taps) {
      tap.observer = this;
      if (canShare) privateCaches[tap.core].controller.observer = this.classifier;
    }
  }

  /** Starts off. The stretches for which it is on add up. */
  setMeasuring(on: boolean): void {
    if (on === this.measuring) return;
    this.measuring = this.classifier.measuring = on;
    this.cycles += (on ? -1 : 1) * this.context.bus.now;
    this.busyCycles += (on ? -1 : 1) * this.busySoFar();
  }

  /** May be asked for at any time. */
  report(names: ProgramNames): MemoryProfile {
    const { bus, lineSize } = this.context;
    const cycles = this.cycles + (this.measuring ? bus.now : 0);
    return {
      format: MEMORY_PROFILE_FORMAT,
      cycles,
      busyCycles: this.busyCycles + (this.measuring ? this.busySoFar() : 0),
      stallCycles: this.stalls.total,
      replacedLines: this.classifier.lines.replaced,
      ...findSharing(this.classifier, { cycles, cores: this.taps.length, lineSize }, names),
      stalls: this.stalls.worstSources(names),
    };
  }

  touched(touch: Touch): void {
    this.classifier.touched(touch);
  }

  stalled(pc: number, stall: Stall, cycles: number): void {
    if (this.measuring) this.stalls.add(pc, stall, cycles);
  }

  private busySoFar(): number {
    return this.taps.reduce((sum, { stack }) => sum + (stack?.busyCycles ?? 0), 0);
  }
}
