import type { InstructionObserver } from '../../ports/cache.js';
import { BranchKind, Info, type InstructionRing } from '../../ports/instruction-ring.js';
import { Next, type PredictedPath } from '../../ports/look-ahead.js';
import { selfOf, type Self } from '../constant-self.js';
import { BranchMap } from './branch-map.js';
import { Confidence, fixedProbability } from './confidence.js';
import { Lookup, type DirectionPredictor, type History } from './direction/direction-predictor.js';
import { createDirectionPredictor } from './direction/registry.js';
import { IndirectTable } from './indirect-table.js';
import { LateTraining } from './late-training.js';
import { Guess, PathCursor } from './path-cursor.js';
import { PredictionLog } from './prediction-log.js';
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
  /** These two are there once a mechanism watches predictions. */
  log: PredictionLog | null = null;
  decodePoint: PathCursor | null = null;
  readonly guess = new Guess();
  private readonly paths: PathCursor[] = [];
  private readonly lateTraining: LateTraining | null;
  /** Whether a prediction has to be kept for `log` or `lateTraining`. */
  private keepsPredictions: boolean;
  private readonly lookup = new Lookup();
  private map: BranchMap | null = null;
  private readonly trainOnAllBranches: boolean;
  private readonly knownBranchesOnly: boolean;
  private readonly directionShift: number;
  private readonly targetShift: number;
  /** Of the branch that was judged last. */
  private entry: number = Btb.Miss;
  private trainsDirection = false;
  private readonly self: Self<BranchUnit>;

  constructor(
    private readonly settings: BranchSettings,
    isOnlyCore = false,
  ) {
    this.self = selfOf<BranchUnit>(this, isOnlyCore);
    this.direction = createDirectionPredictor(settings.predictor, settings[settings.predictor]);
    this.history = this.direction.createHistory();
    this.btb = new TargetBuffer(settings.btb);
    this.indirect = new IndirectTable(settings.indirect);
    this.returns = new ReturnStack(settings.returnStack);
    this.trainOnAllBranches = settings.trainOnAllBranches;
    this.knownBranchesOnly = settings.knownBranchesOnly;
    this.directionShift = settings.directionShift;
    this.targetShift = settings.targetShift;
    this.lateTraining = settings.trainAtCommit ? new LateTraining(this.direction) : null;
    this.keepsPredictions = settings.trainAtCommit;
  }

  /** What has to see the core's instructions retire. */
  get observers(): InstructionObserver[] {
    return [this.lateTraining, this.log].filter((observer) => observer !== null);
  }

  /** `watched` adds confidence and the log of predictions, which cannot begin once the core is built. */
  newPath(watched: boolean): PredictedPath {
    const { settings } = this;
    this.map ??= new BranchMap(this.btb, this.targetShift);
    const path = new PathCursor(this, this.map, settings);
    this.paths.push(path);
    if (watched && this.log === null) {
      this.log = new PredictionLog();
      this.paths.push((this.decodePoint = new PathCursor(this, this.map, settings)));
      this.keepsPredictions = true;
    }
    if (this.log !== null)
      for (const { history } of [this, ...this.paths]) history.widen(Confidence.LocalEntries);
    return path;
  }

  /** With `log`: a branch has left the decoder. */
  decoded(ring: InstructionRing, slot: number): void {
    const info = ring.info[slot];
    const kind: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
    this.decodePoint?.pass(
      ring.pc[slot],
      kind,
      lengthIn(info),
      this.log?.targets[slot] !== Next.FallsThrough,
    );
  }

  /** Predicts the branch in `slot` and judges the prediction. `train` must follow before the next. */
  judge(ring: InstructionRing, slot: number): Prediction {
    const self = this.self();
    const pc = ring.pc[slot];
    const info = ring.info[slot];
    const kind: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
    const taken = (info & Info.Taken) !== 0;
    const key = (pc >>> self.targetShift) | 0;

    const entry = (self.entry = self.btb.find(key, (pc / 2 ** 32) | 0));
    const believed: BranchKind = entry === Btb.Miss ? BranchKind.None : self.btb.kind[entry];
    const isSeen = entry !== Btb.Miss || !self.knownBranchesOnly;
    const trainsDirection = (self.trainsDirection =
      (kind === BranchKind.Conditional || kind === BranchKind.Other || self.trainOnAllBranches) &&
      (isSeen || taken));
    // Where self skips the look-up, its answer could not matter: the BTB either decides or has no target.
    const leansTaken =
      (trainsDirection || believed === BranchKind.Conditional) &&
      self.direction.predict((pc >>> self.directionShift) | 0, self.history, self.lookup);
    const predictedTaken =
      (leansTaken && isSeen) || (believed !== BranchKind.None && believed !== BranchKind.Conditional);

    if (self.keepsPredictions) self.keep(ring, slot, predictedTaken, isSeen);
    if (predictedTaken === taken && (!taken || self.predictedTarget(key, entry) === ring.target[slot]))
      return Prediction.Correct;
    const decodeKnows =
      kind === BranchKind.DirectJump ||
      kind === BranchKind.DirectCall ||
      (kind === BranchKind.Conditional && predictedTaken === taken);
    return decodeKnows ? Prediction.WrongUntilDecode : Prediction.WrongUntilExecute;
  }

  /** After a misprediction this waits for the redirect, so that no look-ahead learns the outcome early. */
  train(ring: InstructionRing, slot: number): void {
    const self = this.self();
    const pc = ring.pc[slot];
    const info = ring.info[slot];
    const kind: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
    const taken = (info & Info.Taken) !== 0;
    const key = (pc >>> self.targetShift) | 0;
    let { entry } = self;
    if (self.trainsDirection) {
      if (self.lateTraining === null) self.direction.train(self.lookup, taken);
      self.history.record((pc >>> self.directionShift) | 0, taken);
      if (kind === BranchKind.Conditional) self.outcomes = (self.outcomes << 1) | (taken ? 1 : 0);
    }
    if (kind !== BranchKind.Conditional) self.trainComputedTargets(ring, slot, key, kind);
    if (taken) {
      if (entry === Btb.Miss) entry = self.btb.allocate(key, (pc / 2 ** 32) | 0);
      self.btb.target[entry] = ring.target[slot];
      self.btb.kind[entry] = kind;
      if (self.map !== null) self.map.note(entry, key, pc, lengthIn(info));
    }
    if (entry !== Btb.Miss) self.btb.touch(entry);
    self.guess.isOpen = false;
  }

  private keep(ring: InstructionRing, slot: number, taken: boolean, isSeen: boolean): void {
    const { log, guess, lookup } = this;
    if (this.trainsDirection) this.lateTraining?.keep(slot, lookup);
    if (log === null) return;
    const pc = (guess.pc = ring.pc[slot]);
    const kind = (guess.kind = (ring.info[slot] >> Info.BranchShift) & Info.BranchMask);
    guess.length = lengthIn(ring.info[slot]);
    guess.taken = taken;
    guess.isOpen = true;
    const target = taken ? this.predictedTarget((pc >>> this.targetShift) | 0, this.entry) : 0;
    log.targets[slot] = taken ? (target < 0 ? Next.Unknown : target) : Next.FallsThrough;
    log.probabilities[slot] = fixedProbability(kind);
    if (kind !== BranchKind.Conditional || !isSeen) return;
    const self = this.direction.selfConfidence?.(lookup, taken) ?? Confidence.SelfMax;
    log.estimates[slot] = log.estimator.estimate((pc >>> this.directionShift) | 0, this.history, self);
    log.probabilities[slot] = log.estimator.probability(log.estimates[slot]);
  }

  /** -1 for none. The kind that the BTB remembers, not the real one, picks the table that gives it. */
  private predictedTarget(key: number, entry: number): number {
    if (entry === Btb.Miss) return -1;
    switch (this.btb.kind[entry] as BranchKind) {
      case BranchKind.Return:
        return this.returns.predict();
      case BranchKind.IndirectJump:
      case BranchKind.IndirectCall:
        return this.indirect.target[this.indirect.indexOf(key, this.outcomes)];
      default:
        return this.btb.target[entry];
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
