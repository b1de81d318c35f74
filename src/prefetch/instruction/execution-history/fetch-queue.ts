import { bitsFor } from '../../../kernel/bits.js';
import { BranchKind } from '../../../ports/instruction-ring.js';
import { ADDRESS_BITS } from '../../data/lines.js';
import type { InstructionEvent } from '../../prefetcher.js';
import { RecentFetches } from '../recent-fetches.js';
import type { ExecutionHistoryParameters } from './settings.js';

export const NO_RETURN = -1;
/** A trace gives none. Return addresses are only compared with each other, so it need not be right. */
const ASSUMED_CALL_LENGTH = 4;

const isCall = (kind: BranchKind): boolean =>
  kind === BranchKind.DirectCall || kind === BranchKind.IndirectCall;

/** The latest instructions, each with the top of the return stack as it was fetched. */
export class FetchQueue extends RecentFetches {
  readonly returnAddresses: Float64Array;
  private readonly kinds: Uint8Array;
  /** Circular; an empty place holds `NO_RETURN`. */
  private readonly stack: Float64Array;
  private top = 0;

  constructor({ distance, returnStack }: ExecutionHistoryParameters) {
    super(distance);
    this.returnAddresses = new Float64Array(this.size);
    this.kinds = new Uint8Array(this.size);
    this.stack = new Float64Array(returnStack).fill(NO_RETURN);
  }

  static storageBits({ distance, returns, returnStack }: ExecutionHistoryParameters): number {
    const twoCounters = 2 * bitsFor(distance + 1) + 1;
    const extension = distance * (ADDRESS_BITS + 2) + returnStack * ADDRESS_BITS + twoCounters;
    return distance * ADDRESS_BITS + (returns ? extension : 0);
  }

  override add(instruction: InstructionEvent): number {
    const { stack } = this;
    const { branch } = instruction;
    const slot = super.add(instruction);
    this.kinds[slot] = branch;
    this.returnAddresses[slot] = stack[this.top];
    if (isCall(branch)) {
      this.top = (this.top + 1) % stack.length;
      stack[this.top] = instruction.pc + (instruction.length || ASSUMED_CALL_LENGTH);
    } else if (branch === BranchKind.Return) {
      stack[this.top] = NO_RETURN;
      this.top = (this.top || stack.length) - 1;
    }
    return slot;
  }

  /** Whether, from instruction `first` to just before `end`, returns outnumber the calls before the last return. */
  spansReturn(first: number, end: number): boolean {
    let surplus = 0;
    let laterCalls = 0;
    for (let number = first; number < end; number++) {
      const kind: BranchKind = this.kinds[this.slotOf(number)];
      if (isCall(kind)) laterCalls++;
      else if (kind === BranchKind.Return) {
        surplus += 1 - laterCalls;
        laterCalls = 0;
      }
    }
    return surplus > 0;
  }
}
