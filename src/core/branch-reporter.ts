import type { InstructionObserver } from '../ports/cache.js';
import { Info, type InstructionRing } from '../ports/instruction-ring.js';
import type { BranchUnit } from './branch/branch-unit.js';
import type { CoreParts } from './core.js';

/** Trains the branch unit, and shows branches to a core's observers, no sooner than hardware could. */
export class BranchReporter {
  /** The slot of the mispredicted branch that fetch has yet to start again after, or -1. */
  mispredicted = -1;
  readonly showsPredictions: boolean;
  private readonly branches: BranchUnit;
  private readonly observers: readonly InstructionObserver[];
  private readonly ring: InstructionRing;

  constructor({ branches, observers, source }: CoreParts) {
    this.branches = branches;
    this.observers = observers;
    this.ring = source.ring;
    this.showsPredictions = branches.log !== null;
  }

  predictedWell(slot: number): void {
    const { observers, ring } = this;
    this.branches.train(ring, slot);
    if (observers.length === 0) return;
    if (this.showsPredictions) this.showPrediction(slot);
    for (let i = 0; i < observers.length; i++) observers[i].fetched?.(ring, slot);
  }

  predictedWrongly(slot: number): void {
    this.mispredicted = slot;
    if (this.showsPredictions) this.showPrediction(slot);
  }

  /** With `showsPredictions`, for any instruction. */
  decoded(slot: number): void {
    const { observers, ring } = this;
    if ((ring.info[slot] & (Info.BranchMask << Info.BranchShift)) === 0) return;
    this.branches.decoded(ring, slot);
    for (let i = 0; i < observers.length; i++) observers[i].decoded?.(ring, slot);
  }

  redirect(): void {
    const { observers, ring, mispredicted: slot } = this;
    this.mispredicted = -1;
    this.branches.train(ring, slot);
    this.branches.decodePoint?.restart();
    for (let i = 0; i < observers.length; i++) {
      observers[i].fetched?.(ring, slot);
      observers[i].redirected?.(ring, slot);
    }
  }

  private showPrediction(slot: number): void {
    for (let i = 0; i < this.observers.length; i++) this.observers[i].predicted?.(this.ring, slot);
  }
}
