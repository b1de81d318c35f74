import { BranchKind } from '../../ports/instruction-ring.js';
import { Next, type PredictedPath } from '../../ports/look-ahead.js';
import type { BranchMap } from './branch-map.js';
import { Lookup, type DirectionPredictor, type History } from './direction/direction-predictor.js';
import type { IndirectTable } from './indirect-table.js';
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
}

/** Reads a branch unit's tables with a history and a return stack of its own. */
export class PathCursor implements PredictedPath {
  kind = BranchKind.None;
  length = 0;
  private readonly history: History;
  private readonly lookup = new Lookup();
  private readonly returns: ReturnStack;
  private outcomes = 0;

  constructor(
    private readonly unit: PredictionTables,
    private readonly map: BranchMap,
    private readonly settings: BranchSettings,
  ) {
    this.history = unit.direction.createHistory();
    this.returns = new ReturnStack(settings.returnStack);
  }

  restart(): void {
    this.history.copy(this.unit.history);
    this.returns.copy(this.unit.returns);
    this.outcomes = this.unit.outcomes;
  }

  findBranch(start: number, end: number): number {
    const entry = this.map.find(start, end);
    if (entry === Btb.Miss) return -1;
    this.kind = this.unit.btb.kind[entry];
    this.length = this.map.lengths[entry];
    return this.map.pcs[entry];
  }

  follow(pc: number, kind: BranchKind, length: number, decodedTarget = -1): number {
    const { unit, settings, returns } = this;
    const key = (pc >>> settings.targetShift) | 0;
    const directionKey = (pc >>> settings.directionShift) | 0;
    const entry = unit.btb.find(key, (pc / 2 ** 32) | 0);
    let target = decodedTarget >= 0 || entry === Btb.Miss ? decodedTarget : unit.btb.target[entry];
    if (kind === BranchKind.Conditional) {
      if (entry === Btb.Miss && settings.knownBranchesOnly) return Next.FallsThrough;
      const taken = unit.direction.predict(directionKey, this.history, this.lookup);
      this.history.record(directionKey, taken);
      this.outcomes = (this.outcomes << 1) | Number(taken);
      if (!taken) return Next.FallsThrough;
    } else if (kind === BranchKind.Other || settings.trainOnAllBranches)
      this.history.record(directionKey, true);

    if (kind === BranchKind.IndirectJump || kind === BranchKind.IndirectCall)
      target = unit.indirect.target[unit.indirect.indexOf(key, this.outcomes)];
    if (kind === BranchKind.DirectCall || kind === BranchKind.IndirectCall) returns.push(pc, length);
    if (kind === BranchKind.Return) {
      target = returns.predict();
      returns.drop();
    }
    return target < 0 ? Next.Unknown : target;
  }
}
