import { BranchKind, Operation } from '../../../ports/instruction-ring.js';
import type { ExecutedEvent } from '../../prefetcher.js';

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
    this.hasWaited = false;
    this.spinCount = this.quietCommits = 0;
    this.polled = -1;
  }

  /** Looks at a committed instruction for signs of waiting, and closes after too long without any. */
  watch(instruction: ExecutedEvent): void {
    if (instruction.loads + instruction.stores > 0) {
      const { address } = instruction;
      // A barrier's waiters mostly poll a flag in another line than its counter.
      const polls = instruction.loads > 0 && address === this.polled;
      this.polled = instruction.loads > 0 ? address : -1;
      this.hasWaited ||= polls;
      if (polls || Math.floor(address / this.lineSize) === this.line) return void (this.quietCommits = 0);
    } else if (instruction.branch === BranchKind.Conditional) {
      if (instruction.taken && instruction.target <= instruction.pc) this.noteSpin(instruction.pc);
    } else if (instruction.operation === Operation.SystemCall) {
      this.hasWaited = true;
      return void (this.quietCommits = 0);
    }
    if (++this.quietCommits >= this.patience) this.isOpen = false;
  }

  private noteSpin(pc: number): void {
    this.hasWaited = true;
    for (let i = 0; i < this.spinCount; i++) if (this.spinBranches[i] === pc) return;
    if (this.spinCount < Spin.Branches) this.spinBranches[this.spinCount++] = pc;
  }
}
