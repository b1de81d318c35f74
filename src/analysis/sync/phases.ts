import { Probe } from '../../kernel/probe.js';
import { Limit, type Actor, type Ledger } from './ledger.js';

export interface Phase {
  /** The threads in it now, and since when that many. */
  threads: number;
  since: number;
  cycles: number;
  threadCycles: number;
}

export class PhaseBook {
  readonly phases = new Map<number, Phase>();
  /** The index of each phase that a thread enters while none is in it. */
  readonly beginnings = new Probe<number>();

  constructor(private readonly ledger: Ledger) {}

  /** A phase lasts until the thread enters another; -1 is none. */
  enter(actor: Actor, index: number): void {
    const { phases } = this;
    if (index >= 0 && !phases.has(index) && phases.size < Limit.Objects)
      phases.set(index, { threads: 0, since: 0, cycles: 0, threadCycles: 0 });
    if (this.beginnings.active && phases.get(index)?.threads === 0) this.beginnings.emit(index);
    this.change(phases.get(actor.phase), -1);
    this.change(phases.get(index), 1);
    actor.phase = index;
  }

  /** Call it before measuring stops. */
  settle(): void {
    for (const phase of this.phases.values()) this.change(phase, 0);
  }

  /** With the time since its last change. */
  upToNow({ threads, since, cycles, threadCycles }: Phase): Pick<Phase, 'cycles' | 'threadCycles'> {
    const recent = this.ledger.isMeasuring && threads > 0 ? this.ledger.cyclesSince(since) : 0;
    return { cycles: cycles + recent, threadCycles: threadCycles + threads * recent };
  }

  private change(phase: Phase | undefined, threads: number): void {
    if (phase === undefined) return;
    Object.assign(phase, this.upToNow(phase));
    phase.threads += threads;
    phase.since = Math.max(phase.since, this.ledger.now);
  }
}
