import type { Simulation } from '../run/simulation.js';

const SLICE_MS = 25;
/** A slice is several calls, so that a run that suddenly gets slower overshoots only one short call. */
const CALL_MS = 4;
const FIRST_CALL_CYCLES = 256;
/** In an idle stretch a call covers this share of the stretch so far. The last one runs into busy cycles. */
const IDLE_SHARE = 2 ** -16;

type Advancing = Pick<Simulation, 'advance' | 'progress' | 'finished'>;

/** Advances a simulation in slices of host time, between which commands and signals are heard. */
export class Slicer {
  private busyCallCycles = FIRST_CALL_CYCLES;
  private idleCycles = 0;

  constructor(
    private readonly simulation: Advancing,
    private readonly now: () => number = () => performance.now(),
    private readonly sliceMs = SLICE_MS,
  ) {}

  /** Returns how many cycles it simulated, at most `maxCycles`. */
  runSlice(maxCycles = Infinity): number {
    const { simulation } = this;
    let before = simulation.progress();
    const firstCycle = before.cycle;
    let callStart = this.now();
    const deadline = callStart + this.sliceMs;
    while (!simulation.finished && before.cycle - firstCycle < maxCycles && callStart < deadline) {
      const wanted = Math.max(this.busyCallCycles, Math.floor(this.idleCycles * IDLE_SHARE));
      const cycles = Math.min(wanted, maxCycles - (before.cycle - firstCycle));
      simulation.advance(cycles, { stopAtHandOver: true });
      const after = simulation.progress();
      const callEnd = this.now();
      if (after.instructions === before.instructions) this.idleCycles += cycles;
      else this.learn(cycles, callEnd - callStart);
      // Timed cycles cost up to a thousand times more than those of a fast-forward.
      if (before.phase === 'fast-forward' && after.phase !== before.phase)
        this.busyCallCycles = FIRST_CALL_CYCLES;
      [before, callStart] = [after, callEnd];
    }
    return before.cycle - firstCycle;
  }

  private learn(cycles: number, milliseconds: number): void {
    this.idleCycles = 0;
    if (cycles < this.busyCallCycles) return;
    const growth = Math.max(1 / 8, Math.min(2, CALL_MS / milliseconds));
    // A call may be slow for a reason that no shorter one avoids, such as a wait for the trace decoder.
    this.busyCallCycles = Math.max(FIRST_CALL_CYCLES, Math.ceil(this.busyCallCycles * growth));
  }
}
