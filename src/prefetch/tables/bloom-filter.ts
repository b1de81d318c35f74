import { BitRows } from './bit-rows.js';

/** A set of int32 values that may claim to hold one that it was never given. */
export class BloomFilter {
  private readonly bits: BitRows;

  constructor(
    private readonly size: number,
    private readonly hashes: number,
  ) {
    this.bits = new BitRows(1, size);
  }

  add(value: number): void {
    for (let hash = 0; hash < this.hashes; hash++) this.bits.set(0, this.bitOf(value, hash));
  }

  has(value: number): boolean {
    for (let hash = 0; hash < this.hashes; hash++)
      if (!this.bits.has(0, this.bitOf(value, hash))) return false;
    return true;
  }

  clear(): void {
    this.bits.clearRow(0);
  }

  private bitOf(value: number, hash: number): number {
    let mixed = Math.imul(value ^ Math.imul(hash + 1, 0x9e3779b9), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 13)) >>> 2) % this.size;
  }
}
