import { Step } from '../engines.js';

/** The aggressiveness of one core. */
export interface Knob {
  readonly level: number;
  readonly topLevel: number;
  setLevel(level: number): void;
}

export type Verdict = 'kept' | 'undone' | 'reference';

/** Looks for the levels that give a bank its lowest miss ratio, by moving one core's level each epoch. */
export class HillClimber {
  readonly trends: Step[];
  /** The core under test; -1 while the first reference is measured. */
  probed = -1;
  reference = 0;
  private age = 0;
  private levelBefore = 0;

  constructor(private readonly knobs: readonly Knob[]) {
    this.trends = knobs.map(() => Step.Up);
  }

  /** Judges the epoch's probe. `missRatio` is null if the bank saw no demand. */
  endEpoch(missRatio: number | null, isAccurate: boolean): Verdict {
    const { probed, trends } = this;
    if (probed < 0) {
      this.reference = missRatio ?? 1;
      return 'reference';
    }
    const isWorse = missRatio === null || missRatio > this.reference;
    if (isWorse) this.knobs[probed].setLevel(this.levelBefore);
    if (missRatio === null) return 'undone';

    const isUpBetter = (trends[probed] === Step.Up) !== isWorse;
    trends[probed] = isUpBetter && isAccurate ? Step.Up : Step.Down;
    // A reference that no core can beat may belong to a phase that is over.
    if (!isWorse || ++this.age === trends.length) {
      this.reference = missRatio;
      this.age = 0;
    }
    return isWorse ? 'undone' : 'kept';
  }

  /** Leaves the probed core a level below where its probe began. */
  forceDown(): void {
    this.knobs[this.probed].setLevel(Math.max(0, this.levelBefore - 1));
  }

  probeNext(): void {
    const core = (this.probed + 1) % this.knobs.length;
    const knob = this.knobs[core];
    this.probed = core;
    this.levelBefore = knob.level;
    if (knob.level === 0) this.trends[core] = Step.Up;
    else if (knob.level === knob.topLevel) this.trends[core] = Step.Down;
    knob.setLevel(knob.level + this.trends[core]);
  }
}
