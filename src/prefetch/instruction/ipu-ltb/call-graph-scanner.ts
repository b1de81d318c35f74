import { BranchKind } from '../../../ports/instruction-ring.js';
import type { AccessEvent, InstructionEvent, PrefetchHost } from '../../prefetcher.js';
import { Shape } from '../scanning/code-reader.js';
import { LineScanner, ScanState, Word } from '../scanning/line-scanner.js';
import { CallStacks } from './call-stacks.js';
import type { IpuLtbParameters } from './settings.js';

/** The IPU. It enters direct calls and follows returns, and takes all else for straight code. */
export class CallGraphScanner extends LineScanner {
  readonly counters = { linesRead: 0, calls: 0, recursiveCalls: 0, tooDeepCalls: 0, resets: 0, stalls: 0 };
  private readonly stacks: CallStacks;
  private fetchPc = 0.5;

  constructor(
    private readonly parameters: IpuLtbParameters,
    host: PrefetchHost,
  ) {
    super(host);
    this.stacks = new CallStacks(parameters.stackEntries);
  }

  /** In words. */
  get ahead(): number {
    return this.stacks.ahead(this.pc, this.fetchPc) / Word.Bytes;
  }

  fetchAccessed({ address, hit }: AccessEvent): void {
    this.fetchPc = address;
    if (!hit) {
      this.counters.resets++;
      this.stacks.reset();
      this.jump(address);
      this.state = ScanState.Wait;
    }
    this.resume();
  }

  fetchBranched({ pc, length, branch, taken, target }: InstructionEvent): void {
    const { stacks } = this;
    this.fetchPc = taken ? target : pc + length;
    if (branch === BranchKind.DirectCall || branch === BranchKind.IndirectCall)
      stacks.call(stacks.fetch, pc, length, target);
    else if (branch === BranchKind.Return) stacks.leave(stacks.fetch);
    if (!stacks.areRelated && this.state !== ScanState.Stall) this.stall();
    this.resume();
  }

  protected mayRequest(): boolean {
    return this.ahead <= this.parameters.threshold;
  }

  protected pass(shape: number): boolean {
    const branch: BranchKind = shape >> Shape.BranchShift;
    const length = shape & Shape.LengthMask;
    if (branch === BranchKind.DirectCall && this.enter(length)) return false;
    if (branch === BranchKind.Return) {
      this.leave();
      return false;
    }
    this.pc += length;
    return true;
  }

  private enter(callLength: number): boolean {
    const { stacks, counters } = this;
    const target = this.code.targetOf(this.pc);
    if (stacks.ipu.isWithin(target, this.parameters.recursionFrames)) counters.recursiveCalls++;
    else if (stacks.ipu.isFull) counters.tooDeepCalls++;
    else {
      counters.calls++;
      stacks.call(stacks.ipu, this.pc, callLength, target);
      this.jump(target);
      // Data that looks like a call can point below address 0.
      if (target < 0) this.stall();
      return true;
    }
    return false;
  }

  private leave(): void {
    const { stacks } = this;
    if (stacks.ipu.depth === 0) return this.stall();
    this.jump(stacks.ipu.returnAddress);
    stacks.leave(stacks.ipu);
  }
}
