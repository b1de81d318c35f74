import { BranchKind, Info, type InstructionRing } from '../../ports/instruction-ring.js';
import type { PredictedPath } from '../../ports/look-ahead.js';
import { BranchMap } from './branch-map.js';
import { Lookup, type DirectionPredictor, type History } from './direction/direction-predictor.js';
import { createDirectionPredictor } from './direction/registry.js';
import { IndirectTable } from './indirect-table.js';
import { PathCursor } from './path-cursor.js';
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
  readonly direction: DirectionPredictor;
  readonly history: History;
  readonly btb: TargetBuffer;
  readonly indirect: IndirectTable;
  readonly returns: ReturnStack;
  /** The latest conditional outcomes, for the indirect table. */
  outcomes = 0;
  private readonly lookup = new Lookup();
  private map: BranchMap | null = null;
  private readonly trainOnAllBranches: boolean;
  private readonly knownBranchesOnly: boolean;
  private readonly directionShift: number;
  private readonly targetShift: number;
  /** Of the branch that was judged last. */
  private entry: number = Btb.Miss;
  private trainsDirection = false;

  constructor(private readonly settings: BranchSettings) {
    this.direction = createDirectionPredictor(settings.predictor, settings[settings.predictor]);
    this.history = this.direction.createHistory();
    this.btb = new TargetBuffer(settings.btb);
    this.indirect = new IndirectTable(settings.indirect);
    this.returns = new ReturnStack(settings.returnStack);
    this.trainOnAllBranches = settings.trainOnAllBranches;
    this.knownBranchesOnly = settings.knownBranchesOnly;
    this.directionShift = settings.directionShift;
    this.targetShift = settings.targetShift;
  }

  /** Only while the machine is being built. */
  newPath(): PredictedPath {
    this.map ??= new BranchMap(this.btb, this.targetShift);
    return new PathCursor(this, this.map, this.settings);
  }

  /** Predicts the branch in `slot` and judges the prediction. `train` must follow before the next. */
  readonly judge = (ring: InstructionRing, slot: number): Prediction => {
    const pc = ring.pc[slot];
    const info = ring.info[slot];
    const kind: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
    const taken = (info & Info.Taken) !== 0;
    const key = (pc >>> this.targetShift) | 0;

    const entry = (this.entry = this.btb.find(key, (pc / 2 ** 32) | 0));
    const believed: BranchKind = entry === Btb.Miss ? BranchKind.None : this.btb.kind[entry];
    const isSeen = entry !== Btb.Miss || !this.knownBranchesOnly;
    const trainsDirection = (this.trainsDirection =
      (kind === BranchKind.Conditional || kind === BranchKind.Other || this.trainOnAllBranches) &&
      (isSeen || taken));
    // Where this skips the look-up, its answer could not matter: the BTB either decides or has no target.
    const leansTaken =
      (trainsDirection || believed === BranchKind.Conditional) &&
      this.direction.predict((pc >>> this.directionShift) | 0, this.history, this.lookup);
    const predictedTaken =
      (leansTaken && isSeen) || (believed !== BranchKind.None && believed !== BranchKind.Conditional);

    if (predictedTaken === taken && (!taken || this.predictsTarget(ring, slot, key, entry)))
      return Prediction.Correct;
    const decodeKnows =
      kind === BranchKind.DirectJump ||
      kind === BranchKind.DirectCall ||
      (kind === BranchKind.Conditional && predictedTaken === taken);
    return decodeKnows ? Prediction.WrongUntilDecode : Prediction.WrongUntilExecute;
  };

  /** After a misprediction this waits for the redirect, so that no look-ahead learns the outcome early. */
  readonly train = (ring: InstructionRing, slot: number): void => {
    const pc = ring.pc[slot];
    const info = ring.info[slot];
    const kind: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
    const taken = (info & Info.Taken) !== 0;
    const key = (pc >>> this.targetShift) | 0;
    let { entry } = this;
    if (this.trainsDirection) {
      this.direction.train(this.lookup, taken);
      this.history.record((pc >>> this.directionShift) | 0, taken);
      if (kind === BranchKind.Conditional) this.outcomes = (this.outcomes << 1) | (taken ? 1 : 0);
    }
    if (kind !== BranchKind.Conditional) this.trainComputedTargets(ring, slot, key, kind);
    if (taken) {
      if (entry === Btb.Miss) entry = this.btb.allocate(key, (pc / 2 ** 32) | 0);
      this.btb.target[entry] = ring.target[slot];
      this.btb.kind[entry] = kind;
      if (this.map !== null) this.map.note(entry, key, pc, lengthIn(info));
    }
    if (entry !== Btb.Miss) this.btb.touch(entry);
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
    if (kind === BranchKind.DirectCall || kind === BranchKind.IndirectCall)
      this.returns.push(ring.pc[slot], lengthIn(ring.info[slot]));
    if (kind === BranchKind.IndirectJump || kind === BranchKind.IndirectCall) {
      this.indirect.target[this.indirect.indexOf(key, this.outcomes)] = ring.target[slot];
    }
  }
}

function lengthIn(info: number): number {
  return (info >> Info.LengthShift) & Info.LengthMask;
}
