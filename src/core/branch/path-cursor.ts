import { BranchKind } from '../../ports/instruction-ring.js';
import { Next, type PredictedPath } from '../../ports/look-ahead.js';
import type { BranchMap } from './branch-map.js';
import { Confidence, fixedProbability } from './confidence.js';
import { Lookup, type DirectionPredictor, type History } from './direction/direction-predictor.js';
import type { IndirectTable } from './indirect-table.js';
import type { PredictionLog } from './prediction-log.js';
import { ReturnStack } from './return-stack.js';
import type { BranchSettings } from './settings.js';
import { Btb, type TargetBuffer } from './target-buffer.js';

/** What a cursor reads of the core's branch unit. */
export interface PredictionTables {
  readonly direction: DirectionPredictor;
  readonly history: History;
  readonly btb: TargetBuffer;
  readonly indirect: IndirectTable;
  readonly returns: ReturnStack;
  readonly outcomes: number;
  readonly log: PredictionLog | null;
  readonly decodePoint: PathCursor | null;
  readonly guess: Guess;
}

/** The core's last prediction, while its history lacks that branch. */
export class Guess {
  isOpen = false;
  pc = 0.5;
  kind = BranchKind.None;
  length = 0;
  taken = false;
}

/** Reads a branch unit's tables with a history and a return stack of its own. */
export class PathCursor implements PredictedPath {
  kind = BranchKind.None;
  length = 0;
  probability = 1;
  readonly history: History;
  readonly returns: ReturnStack;
  outcomes = 0;
  private readonly lookup = new Lookup();

  constructor(
    private readonly unit: PredictionTables,
    private readonly map: BranchMap,
    private readonly settings: BranchSettings,
  ) {
    this.history = unit.direction.createHistory();
    this.returns = new ReturnStack(settings.returnStack);
  }

  restart(): void {
    const { guess } = this.unit;
    this.copy(this.unit);
    if (guess.isOpen) this.pass(guess.pc, guess.kind, guess.length, guess.taken);
  }

  restartAtDecode(): void {
    this.copy(this.unit.decodePoint ?? this.unit);
  }

  forgetCalls(): void {
    this.returns.clear();
  }

  findBranch(start: number, end: number): number {
    const { map } = this;
    const entry = map.find(start, end);
    if (entry === Btb.Miss) return -1;
    this.kind = this.unit.btb.kind[entry];
    this.length = map.lengths[entry];
    return map.pcs[entry];
  }

  follow(pc: number, kind: BranchKind, length: number, decodedTarget = -1): number {
    const { unit, settings, history, lookup } = this;
    const key = (pc >>> settings.targetShift) | 0;
    const entry = unit.btb.find(key, (pc / 2 ** 32) | 0);
    let target = decodedTarget >= 0 || entry === Btb.Miss ? decodedTarget : unit.btb.target[entry];
    let taken = true;
    this.probability = fixedProbability(kind);
    if (kind === BranchKind.Conditional) {
      if (entry === Btb.Miss && settings.knownBranchesOnly) return Next.FallsThrough;
      const directionKey = (pc >>> settings.directionShift) | 0;
      taken = unit.direction.predict(directionKey, history, lookup);
      if (unit.log !== null) {
        const { estimator } = unit.log;
        const self = unit.direction.selfConfidence?.(lookup, taken) ?? Confidence.SelfMax;
        this.probability = estimator.probability(estimator.estimate(directionKey, history, self));
      }
    } else if (kind === BranchKind.IndirectJump || kind === BranchKind.IndirectCall)
      target = unit.indirect.target[unit.indirect.indexOf(key, this.outcomes)];
    else if (kind === BranchKind.Return) target = this.returns.predict();
    this.advance(pc, kind, length, taken);
    if (!taken) return Next.FallsThrough;
    return target < 0 ? Next.Unknown : target;
  }

  pass(pc: number, kind: BranchKind, length: number, taken: boolean): void {
    const { settings } = this;
    const isUnseen =
      settings.knownBranchesOnly &&
      kind === BranchKind.Conditional &&
      !taken &&
      this.unit.btb.find((pc >>> settings.targetShift) | 0, (pc / 2 ** 32) | 0) === Btb.Miss;
    if (!isUnseen) this.advance(pc, kind, length, taken);
  }

  private advance(pc: number, kind: BranchKind, length: number, taken: boolean): void {
    const { settings } = this;
    if (kind === BranchKind.Conditional || kind === BranchKind.Other || settings.trainOnAllBranches)
      this.history.record((pc >>> settings.directionShift) | 0, taken);
    if (kind === BranchKind.Conditional) this.outcomes = (this.outcomes << 1) | Number(taken);
    else if (kind === BranchKind.DirectCall || kind === BranchKind.IndirectCall)
      this.returns.push(pc, length);
    else if (kind === BranchKind.Return) this.returns.drop();
  }

  private copy(from: Pick<PredictionTables, 'history' | 'returns' | 'outcomes'>): void {
    this.history.copy(from.history);
    this.returns.copy(from.returns);
    this.outcomes = from.outcomes;
  }
}
