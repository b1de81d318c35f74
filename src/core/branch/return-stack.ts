import type { InstructionRing } from '../../ports/instruction-ring.js';
import type { BranchSettings } from './settings.js';

const enum CallLength {
  Initial = 4,
  /** A return that lands further than this from its call does not belong to it. */
  Longest = 10,
}

/** A circular stack of calls. Where the source gives no instruction length, returns teach it. */
export class ReturnStack {
  private readonly calls: Float64Array;
  /** 0 where the source gave none. */
  private readonly givenLengths: Uint8Array;
  private learntLengths: Uint8Array;
  private top = 0;
  private depth = 0;

  constructor({ entries, callLengths }: BranchSettings['returnStack']) {
    this.calls = new Float64Array(entries);
    this.givenLengths = new Uint8Array(entries);
    this.learntLengths = new Uint8Array(callLengths).fill(CallLength.Initial);
  }

  /** Where the next return goes; -1 if the stack is empty. Changes nothing. */
  predict(): number {
    if (this.depth === 0) return -1;
    const call = this.calls[this.top];
    const given = this.givenLengths[this.top];
    return call + (given > 0 ? given : this.learntLengths[call & (this.learntLengths.length - 1)]);
  }

  /** Takes over another stack's calls, and shares what it has learnt. */
  copy(other: ReturnStack): void {
    this.calls.set(other.calls);
    this.givenLengths.set(other.givenLengths);
    this.learntLengths = other.learntLengths;
    this.top = other.top;
    this.depth = other.depth;
  }

  push(call: number, length: number): void {
    this.top = this.top + 1 === this.calls.length ? 0 : this.top + 1;
    this.calls[this.top] = call;
    this.givenLengths[this.top] = length;
    if (this.depth < this.calls.length) this.depth++;
  }

  pop(ring: InstructionRing, slot: number): void {
    if (this.depth === 0) return;
    const call = this.calls[this.top];
    const distance = Math.abs(ring.target[slot] - call);
    if (distance <= CallLength.Longest) this.learntLengths[call & (this.learntLengths.length - 1)] = distance;
    this.drop();
  }

  clear(): void {
    this.depth = 0;
  }

  /** Pops without learning. */
  drop(): void {
    if (this.depth === 0) return;
    this.top = (this.top === 0 ? this.calls.length : this.top) - 1;
    this.depth--;
  }
}
