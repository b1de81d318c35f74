import type { InstructionObserver } from '../ports/cache.js';
import type { InstructionRing } from '../ports/instruction-ring.js';
import type { BranchUnit } from './branch/branch-unit.js';

/** Trains on a mispredicted branch, and shows it, once the core knows where it went. */
export function showRedirect(
  branches: BranchUnit,
  observers: readonly InstructionObserver[],
  ring: InstructionRing,
  slot: number,
): void {
  branches.train(ring, slot);
  for (let i = 0; i < observers.length; i++) {
    observers[i].fetched?.(ring, slot);
    observers[i].redirected?.(ring, slot);
  }
}
