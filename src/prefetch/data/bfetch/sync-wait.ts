import { BranchKind, Operation } from '../../../ports/instruction-ring.js';
import type { ExecutedEvent } from '../../prefetcher.js';
import { keyAfter } from './engine.js';

const enum Spin {
  Branches = 2,
}

/** The register that describes a thread's wait at a lock or barrier. */
export class Wait {
  isOpen = false;
  address = 0.5;
  line = 0.5;
  /** Of the function that holds the atomic. */
  callDepth = 0;
  /** It began with an atomic that counts, not with one that takes a lock. */
  isCounting = false;
  /** It has spun, polled or made a system call. */
  hasWaited = false;
  readonly spinBranches = new Float64Array(Spin.Branches);
  spinCount = 0;
  /** The block that the first branch after the last poll or system call led into, if there was one. */
  hasExit = false;
  exitKey = 0;
  /** The spin branches noted before that poll or call. Later ones may be loops of the next phase. */
  spinsBeforeExit = 0;
  private awaitsExit = false;
  private hasCountedOut = false;
  private quietCommits = 0;
  /** The address of the last load, or -1 after a store. */
  private polled = 0.5;

  constructor(
    private readonly lineSize: number,
    private readonly patience: number,
  ) {}

  open(address: number, callDepth: number, isCounting: boolean): void {
    this.isOpen = true;
    this.address = address;
    this.line = Math.floor(address / this.lineSize);
    this.callDepth = callDepth;
    this.isCounting = isCounting;
    this.hasWaited = this.hasExit = this.awaitsExit = this.hasCountedOut = false;
    this.spinCount = this.quietCommits = 0;
    this.polled = -1;
  }

  /** Whether a further atomic is part of this wait. */
  absorbs(address: number, isCounting: boolean): boolean {
    if (!this.isCounting || !isCounting) return address === this.address;
    // The same word again is the barrier's next round. One word beside it may count those who leave.
    const distance = Math.abs(address - this.address);
    if (distance === 0 || distance >= this.lineSize || !this.hasWaited || this.hasCountedOut) return false;
    this.hasCountedOut = true;
    return true;
  }

  /** Looks at a committed instruction for signs of waiting. False once there has been none for too long. */
  watch(instruction: ExecutedEvent): boolean {
    this.quietCommits++;
    if (instruction.branch !== BranchKind.None) this.transferred(instruction);
    else if (instruction.loads + instruction.stores > 0) {
      const { address } = instruction;
      // A barrier's waiters mostly poll a flag in another line than its counter.
      if (instruction.loads > 0 && address === this.polled) this.stillWaits();
      else if (Math.floor(address / this.lineSize) === this.line) this.quietCommits = 0;
      this.polled = instruction.loads > 0 ? address : -1;
    } else if (instruction.operation === Operation.SystemCall) this.stillWaits();
    return this.quietCommits < this.patience;
  }

  private stillWaits(): void {
    this.hasWaited = this.awaitsExit = true;
    this.spinsBeforeExit = this.spinCount;
    this.quietCommits = 0;
  }

  private transferred(instruction: ExecutedEvent): void {
    const { branch, taken, target, pc } = instruction;
    if (branch === BranchKind.Conditional && taken && target <= pc) this.noteSpin(pc);
    if (!this.awaitsExit) return;
    this.awaitsExit = false;
    this.hasExit = true;
    this.exitKey = keyAfter(instruction);
  }

  private noteSpin(pc: number): void {
    this.hasWaited = true;
    for (let i = 0; i < this.spinCount; i++) if (this.spinBranches[i] === pc) return;
    if (this.spinCount < Spin.Branches) this.spinBranches[this.spinCount++] = pc;
  }
}
