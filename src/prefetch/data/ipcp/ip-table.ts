import type { IpcpParameters } from './settings.js';

export const enum Claim {
  /** The entry is this instruction's. */
  Known,
  /** It is from now on, and its fields are to be reset. */
  Taken,
  /** Another instruction keeps it this once. */
  Refused,
}

/** The tags of a direct-mapped table. An entry goes to a rival at the second conflict in a row. */
export class IpTable {
  readonly size: number;
  private readonly tags: Int16Array;
  private readonly isDefended: Uint8Array;

  constructor(private readonly parameters: IpcpParameters) {
    this.size = 1 << parameters.indexBits;
    this.tags = new Int16Array(this.size).fill(-1);
    this.isDefended = new Uint8Array(this.size);
  }

  static storageBits({ indexBits, tagBits }: IpcpParameters, fieldBits: number): number {
    return (tagBits + 1 + fieldBits) << indexBits;
  }

  /** `pc` is the low word of the PC, whose bit 0 is always clear on RISC-V. */
  slotOf(pc: number): number {
    return (pc >>> 1) & (this.size - 1);
  }

  claim(pc: number): Claim {
    const { indexBits, tagBits } = this.parameters;
    const slot = this.slotOf(pc);
    const tag = (pc >>> (1 + indexBits)) & ((1 << tagBits) - 1);
    const isKnown = this.tags[slot] === tag;
    if (!isKnown && this.isDefended[slot] === 1) {
      this.isDefended[slot] = 0;
      return Claim.Refused;
    }
    this.tags[slot] = tag;
    this.isDefended[slot] = 1;
    return isKnown ? Claim.Known : Claim.Taken;
  }
}
