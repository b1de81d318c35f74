import type { InstructionObserver } from '../../ports/cache.js';
import { Info, Ring, type InstructionRing } from '../../ports/instruction-ring.js';
import { Lookup, type DirectionPredictor } from './direction/direction-predictor.js';

/** Carries what each prediction read to its branch's retirement, and trains the direction predictor there. */
export class LateTraining implements InstructionObserver {
  private readonly lookup = new Lookup();
  private readonly width = this.lookup.indices.length;
  private readonly indices = new Int32Array(Ring.Slots * this.width);
  private readonly sums = new Int32Array(Ring.Slots);
  private readonly isDue = new Uint8Array(Ring.Slots);

  constructor(private readonly direction: DirectionPredictor) {}

  keep(slot: number, { indices, sum }: Lookup): void {
    this.indices.set(indices, slot * this.width);
    this.sums[slot] = sum;
    this.isDue[slot] = 1;
  }

  committed(ring: InstructionRing, slot: number): void {
    if (this.isDue[slot] === 0) return;
    const { lookup, width } = this;
    this.isDue[slot] = 0;
    for (let i = 0; i < width; i++) lookup.indices[i] = this.indices[slot * width + i];
    lookup.sum = this.sums[slot];
    this.direction.train(lookup, (ring.info[slot] & Info.Taken) !== 0);
  }
}
