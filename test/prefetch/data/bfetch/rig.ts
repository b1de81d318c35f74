import { BranchKind, Operation } from '../../../../src/ports/instruction-ring.js';
import { Next, type PredictedPath } from '../../../../src/ports/look-ahead.js';
import { AtomicKind } from '../../../../src/ports/values.js';
import type { ExecutedEvent } from '../../../../src/prefetch/prefetcher.js';
import { FakeHost } from '../../../support/prefetch-host.js';

/** Predicts the targets that a test gives it, and that every other branch falls through. */
class ScriptedPath implements PredictedPath {
  kind = BranchKind.None;
  length = 4;
  probability = 1;
  targets = new Map<number, number>();
  forgotten = 0;
  restart() {}
  restartAtDecode() {}
  pass() {}
  findBranch = () => -1;
  forgetCalls = () => void this.forgotten++;
  follow = (pc: number) => this.targets.get(pc) ?? Next.FallsThrough;
}

const BLANK = {
  ...{ length: 4, branch: BranchKind.None, taken: false, target: 0, loads: 0, stores: 0 },
  ...{ operation: Operation.Simple, destination: 0, baseRegister: 0, address: 0, baseValue: 0 },
  ...{ atomic: AtomicKind.None, atomicResult: 0 },
};

const OPERATIONS = {
  [AtomicKind.LoadReserved]: Operation.LoadReserved,
  [AtomicKind.StoreConditional]: Operation.StoreConditional,
};

/** Plays the part of a core for one engine. Time passes only in `run`. */
export class Rig {
  readonly path = new ScriptedPath();
  readonly host;
  readonly engine;
  sequence = 0;

  constructor(definition, parameters = {}, facts = {}) {
    this.host = new FakeHost(definition, parameters, { level: 'l1d', path: this.path, ...facts });
    this.engine = this.host.prefetcher;
  }

  get counters() {
    return this.engine.counters;
  }

  commit(pc: number, details: Partial<ExecutedEvent> = {}) {
    this.engine.onCommit({ ...BLANK, pc, sequence: ++this.sequence, ...details });
  }

  load(pc: number, baseRegister: number, baseValue: number, immediate = 0, destination = 5) {
    this.commit(pc, { loads: 1, baseRegister, baseValue, address: baseValue + immediate, destination });
  }

  store(pc: number, address: number) {
    this.commit(pc, { stores: 1, address });
  }

  atomic(pc: number, atomic: AtomicKind, address: number, atomicResult = 0) {
    const operation = OPERATIONS[atomic] ?? Operation.ReadModifyWrite;
    const details = {
      loads: 1,
      atomic,
      operation,
      address,
      baseValue: address,
      baseRegister: 8,
      atomicResult,
    };
    this.engine.onAtomic?.({ ...BLANK, pc, sequence: this.sequence + 1, ...details });
    this.commit(pc, details);
  }

  /** Decodes a branch as the next instruction, which samples registers and starts a walk. */
  decode(pc: number, target: number, probability = 1) {
    const branch = BranchKind.Conditional;
    this.engine.onDecode({ pc, length: 4, branch, sequence: this.sequence + 1, target, probability });
  }

  /** Decodes a branch rightly, with too little confidence for a walk, and commits it. */
  branch(pc: number, target: number = Next.FallsThrough, branch = BranchKind.Conditional) {
    this.decode(pc, target, 0);
    this.commit(pc, { branch, taken: target >= 0, target: Math.max(0, target) });
  }

  redirect(sequence: number) {
    this.engine.onRedirect({ ...BLANK, sequence });
  }

  /** Returns the addresses that are prefetched meanwhile. */
  run(cycles = 400) {
    const before = this.host.issued.length;
    this.host.advance(cycles);
    return this.host.issued.slice(before).map((line) => line * this.host.lineSize);
  }
}
