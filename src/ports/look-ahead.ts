import type { BranchKind } from './instruction-ring.js';

/** What `PredictedPath.follow` returns in place of a target. */
export const enum Next {
  FallsThrough = -1,
  /** Predicted taken, to nowhere that the core knows. */
  Unknown = -2,
}

/** A walk along the core's branch predictions, with its own history and return stack. It changes nothing in the core. */
export interface PredictedPath {
  /** Of the branch that `findBranch` last found. The length is 0 on a trace. */
  readonly kind: BranchKind;
  readonly length: number;

  /** With `watchesPredictions`: the chance that `follow` was right the last time. */
  readonly probability: number;

  /** Starts afresh from the core's history and return stack, as they are after the last branch that it showed. */
  restart(): void;
  /** With `watchesPredictions`: as they were after the last branch that was decoded. */
  restartAtDecode(): void;
  forgetCalls(): void;
  /** Moves past a branch in a given direction, without predicting. */
  pass(pc: number, kind: BranchKind, length: number, taken: boolean): void;
  /** The address of the first branch from `start` to just before `end` that the BTB holds, or -1. */
  findBranch(start: number, end: number): number;
  /**
   * Predicts a branch and moves past it. Returns its target or a `Next`. Give `decodedTarget` if the
   * instruction's own bits are at hand and hold one.
   */
  follow(pc: number, kind: BranchKind, length: number, decodedTarget?: number): number;
}

/** What the core predicted, by ring slot. */
export interface Predictions {
  /** An address, or a `Next`. */
  readonly targets: Float64Array;
  readonly probabilities: Float64Array;
}

/** What a decoder tells of an instruction without executing it. */
export class DecodedInstruction {
  length = 0;
  branch: BranchKind = 0;
  /** Of a conditional branch or a direct jump or call; else -1. */
  target = 0.5;
  isLoad = false;
}
