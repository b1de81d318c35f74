import type { PolicyShape, ReplacementPolicy } from './policy.js';

/** A seeded random way. */
export class RandomReplacement implements ReplacementPolicy {
  constructor(private readonly shape: PolicyShape) {}

  hit(): void {}

  inserted(): void {}

  victim(set: number): number {
    return set * this.shape.ways + this.shape.random.below(this.shape.ways);
  }
}
