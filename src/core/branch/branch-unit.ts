import { BranchKind, Info, type InstructionRing } from '../../ports/instruction-ring.js';
import { Lookup, type DirectionPredictor, type History } from './direction/direction-predictor.js';
import { createDirectionPredictor } from './direction/registry.js';
import { IndirectTable } from './indirect-table.js';
import { ReturnStack } from './return-stack.js';
import type { BranchSettings } from './settings.js';
import { Btb, TargetBuffer } from './target-buffer.js';

export const enum Prediction {
  Correct,
  /** Only the target was wrong or missing, and the instruction's own bits give it. */
  WrongUntilDecode,
  WrongUntilExecute,
}

/** The branch prediction of one core: direction predictor, BTB, indirect targets and return stack. */
export class BranchUnit {
  private readonly direction: DirectionPredictor;
  private readonly history: History;
  private readonly lookup = new Lookup();
  private readonly btb: TargetBuffer;
  private readonly indirect: IndirectTable;
  private readonly returns: ReturnStack;
  private readonly trainOnAllBranches: boolean;
  private readonly directionShift: number;
  private readonly targetShift: number;
  /** The latest conditional outcomes, for the indirect table. */
  private outcomes = 0;

  constructor(settings: BranchSettings) {
    this.direction = createDirectionPredictor(settings.predictor, settings[settings.predictor]);
    this.history = this.direction.createHistory();
    this.btb = new TargetBuffer(settings.btb);
    this.indirect = new IndirectTable(settings.indirect);
    this.returns = new ReturnStack(settings.returnStack);
    this.trainOnAllBranches = settings.trainOnAllBranches;
    this.directionShift = settings.directionShift;
    this.targetShift = settings.targetShift;
  }

  /** Predicts the branch in `slot`, judges the prediction, then trains. Once for each branch, in order. */
  readonly resolve = (ring: InstructionRing, slot: number): Prediction => {
    const pc = ring.pc[slot];
    const info = ring.info[slot];
    const kind: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
    const taken = (info & Info.Taken) !== 0;
    const directionKey = (pc >>> this.directionShift) | 0;
    const key = (pc >>> this.targetShift) | 0;
    const top = (pc / 2 ** 32) | 0;

    let entry = this.btb.find(key, top);
    const believed: BranchKind = entry === Btb.Miss ? BranchKind.None : this.btb.kind[entry];
    const trainsDirection =
      kind === BranchKind.Conditional || kind === BranchKind.Other || this.trainOnAllBranches;
    // Where this skips the look-up, its answer could not matter: the BTB either decides or has no target.
    const leansTaken =
      (trainsDirection || believed === BranchKind.Conditional) &&
      this.direction.predict(directionKey, this.history, this.lookup);
    const predictedTaken =
      leansTaken || (believed !== BranchKind.None && believed !== BranchKind.Conditional);

    let prediction = Prediction.Correct;
    if (predictedTaken !== taken || (taken && !this.predictsTarget(ring, slot, key, entry))) {
      const decodeKnows =
        kind === BranchKind.DirectJump ||
        kind === BranchKind.DirectCall ||
        (kind === BranchKind.Conditional && predictedTaken === taken);
      prediction = decodeKnows ? Prediction.WrongUntilDecode : Prediction.WrongUntilExecute;
    }

    if (trainsDirection) {
      this.direction.train(this.lookup, taken);
      this.history.record(directionKey, taken);
    }
    if (kind === BranchKind.Conditional) this.outcomes = (this.outcomes << 1) | (taken ? 1 : 0);
    else this.trainComputedTargets(ring, slot, key, kind);
    if (taken) {
      if (entry === Btb.Miss) entry = this.btb.allocate(key, top);
      this.btb.target[entry] = ring.target[slot];
      this.btb.kind[entry] = kind;
    }
    if (entry !== Btb.Miss) this.btb.touch(entry);
    return prediction;
  };

  /** The kind that the BTB remembers, not the real one, picks the table that gives the target. */
  private predictsTarget(ring: InstructionRing, slot: number, key: number, entry: number): boolean {
    if (entry === Btb.Miss) return false;
    const target = ring.target[slot];
    switch (this.btb.kind[entry] as BranchKind) {
      case BranchKind.Return:
        return this.returns.predict() === target;
      case BranchKind.IndirectJump:
      case BranchKind.IndirectCall:
        return this.indirect.target[this.indirect.indexOf(key, this.outcomes)] === target;
      default:
        return this.btb.target[entry] === target;
    }
  }

  private trainComputedTargets(ring: InstructionRing, slot: number, key: number, kind: BranchKind): void {
    if (kind === BranchKind.Return) this.returns.pop(ring, slot);
    if (kind === BranchKind.DirectCall || kind === BranchKind.IndirectCall) this.returns.push(ring, slot);
    if (kind === BranchKind.IndirectJump || kind === BranchKind.IndirectCall) {
      this.indirect.target[this.indirect.indexOf(key, this.outcomes)] = ring.target[slot];
    }
  }
}
