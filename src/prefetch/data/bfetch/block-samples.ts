import type { PrefetchHost } from '../../prefetcher.js';

export const enum Register {
  None = -1,
}

/**
 * What a block's base registers held when the branch that leads into it was decoded. A slot's offset is
 * measured from that, so that the lag of the executed values behind decode cancels out.
 */
export class BlockSamples {
  /** By slot, for the block that is committing: the register that was sampled, if any, and its value. */
  readonly registers: Int8Array;
  readonly values: Float64Array;
  private readonly sequences: Int32Array;
  private readonly keys: Int32Array;
  private readonly waitingRegisters: Int8Array;
  private readonly waitingValues: Float64Array;
  private head = 0;
  private length = 0;

  constructor(
    private readonly host: PrefetchHost,
    private readonly size: number,
    private readonly slots: number,
  ) {
    this.registers = new Int8Array(slots).fill(Register.None);
    this.values = new Float64Array(slots);
    this.sequences = new Int32Array(size);
    this.keys = new Int32Array(size);
    this.waitingRegisters = new Int8Array(size * slots);
    this.waitingValues = new Float64Array(size * slots);
  }

  /** Samples the registers named from `first` on, unless too many branches are in flight. */
  take(sequence: number, key: number, registers: Int8Array, first: number): void {
    if (this.length === this.size) return;
    const { slots } = this;
    const place = (this.head + this.length++) % this.size;
    this.sequences[place] = sequence;
    this.keys[place] = key;
    for (let slot = 0; slot < slots; slot++) {
      const register = registers[first + slot];
      this.waitingRegisters[place * slots + slot] = register;
      if (register >= 0) this.waitingValues[place * slots + slot] = this.host.register(register);
    }
  }

  /** A branch commits. If it was mispredicted, its samples are of another block. */
  enterBlock(sequence: number, key: number): void {
    const { slots } = this;
    let found = -1;
    while (this.length > 0 && ((this.sequences[this.head] - sequence) | 0) <= 0) {
      if (this.sequences[this.head] === sequence && this.keys[this.head] === key) found = this.head;
      this.head = this.head + 1 === this.size ? 0 : this.head + 1;
      this.length--;
    }
    for (let slot = 0; slot < slots; slot++) {
      this.registers[slot] = found < 0 ? Register.None : this.waitingRegisters[found * slots + slot];
      if (found >= 0) this.values[slot] = this.waitingValues[found * slots + slot];
    }
  }
}
