import { Btb, type TargetBuffer } from './target-buffer.js';

const enum Group {
  /** 32 consecutive keys share a mask. */
  Bits = 5,
  KeyMask = 31,
  Count = 1 << 15,
}

/** Lets the BTB be searched a block of code at a time, as a decoupled front end reads it. */
export class BranchMap {
  /** By BTB entry. */
  readonly pcs: Float64Array;
  readonly lengths: Uint8Array;
  /** The keys that the BTB may hold. Bits are never cleared, so each is checked against it. */
  private readonly masks = new Int32Array(Group.Count);
  private readonly keyBytes: number;

  constructor(
    private readonly btb: TargetBuffer,
    private readonly shift: number,
  ) {
    this.pcs = new Float64Array(btb.kind.length);
    this.lengths = new Uint8Array(btb.kind.length);
    this.keyBytes = 2 ** shift;
  }

  note(entry: number, key: number, pc: number, length: number): void {
    this.pcs[entry] = pc;
    this.lengths[entry] = length;
    this.masks[(key >> Group.Bits) & (Group.Count - 1)] |= 1 << key;
  }

  /** The entry of the first branch from `start` to just before `end`, or `Btb.Miss`. */
  find(start: number, end: number): number {
    const { keyBytes } = this;
    for (let address = start - (start & (keyBytes - 1)); address < end; address += keyBytes) {
      const key = (address >>> this.shift) | 0;
      const ahead = this.masks[(key >> Group.Bits) & (Group.Count - 1)] >>> key;
      if (ahead === 0) address += (Group.KeyMask - (key & Group.KeyMask)) * keyBytes;
      if ((ahead & 1) === 0) continue;
      const entry = this.btb.find(key, (address / 2 ** 32) | 0);
      if (entry !== Btb.Miss && this.pcs[entry] >= start && this.pcs[entry] < end) return entry;
    }
    return Btb.Miss;
  }
}
