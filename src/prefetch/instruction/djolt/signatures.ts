import { bitsFor } from '../../../kernel/bits.js';

const enum Hash {
  Rotation = 5,
  ReturnFactor = 0xabcd,
}

const enum Bits {
  Call = 32,
  ReturnCounter = 32,
}

/** The signatures of one range: a hash of the latest calls and the returns since, and a queue of such hashes. */
export class Signatures {
  private readonly calls: Int32Array;
  private oldestCall = 0;
  private hashOfCalls = 0;
  private returns = 0;
  private readonly queue: Int32Array;
  private oldestInQueue = 0;
  private readonly mask: number;

  constructor(
    histLen: number,
    distance: number,
    private readonly bits: number,
  ) {
    this.calls = new Int32Array(histLen);
    this.queue = new Int32Array(distance);
    this.mask = 2 ** bits - 1;
  }

  static storageBits(histLen: number, distance: number, bits: number): number {
    const generator = histLen * Bits.Call + bitsFor(histLen) + Bits.ReturnCounter;
    return generator + distance * bits + bitsFor(distance);
  }

  /** The signature under which a miss is learnt now. */
  get distant(): number {
    return this.queue[this.oldestInQueue];
  }

  /** Takes the low 32 bits of the call's own PC, and returns the new signature. */
  called(pc: number): number {
    const { calls, bits, mask } = this;
    calls[this.oldestCall] = pc ^ (pc >>> 2);
    let at = (this.oldestCall = (this.oldestCall + 1) % calls.length);
    let hash = 0;
    for (let left = calls.length; left > 0; left--) {
      hash = (((hash >>> Hash.Rotation) | (hash << (bits - Hash.Rotation))) ^ calls[at]) & mask;
      if (++at === calls.length) at = 0;
    }
    this.hashOfCalls = hash;
    this.returns = 0;
    return this.push(hash);
  }

  /** Returns the new signature. No call is popped, so it still tells where the return came from. */
  returned(): number {
    this.returns = (this.returns + 1) | 0;
    return this.push((this.hashOfCalls ^ Math.imul(this.returns, Hash.ReturnFactor)) & this.mask);
  }

  private push(signature: number): number {
    this.queue[this.oldestInQueue] = signature;
    if (++this.oldestInQueue === this.queue.length) this.oldestInQueue = 0;
    return signature;
  }
}
