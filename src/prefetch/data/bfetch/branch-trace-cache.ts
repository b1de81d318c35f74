import { bitsFor } from '../../../kernel/bits.js';
import type { BranchKind } from '../../../ports/instruction-ring.js';

/**
 * Names a basic block by the branch that leads into it: the branch's address, its direction, and the address
 * that follows it. An int32.
 */
export function blockKey(pc: number, taken: boolean, nextPc: number): number {
  return (pc / 2) ^ Math.imul(nextPc / 2, 0x9e3779b1 | 0) ^ (taken ? 0x40000000 : 0);
}

/** The partial tags of a direct-mapped table of blocks. The owner keeps the fields in arrays by slot. */
export class BlockTags {
  private readonly tags: Int32Array;
  private readonly indexBits: number;
  private readonly tagMask: number;

  /** `size` is a power of two. A tag has at most the bits of the key that the index leaves. */
  constructor(
    readonly size: number,
    tagBits: number,
  ) {
    this.tags = new Int32Array(size).fill(-1);
    this.indexBits = bitsFor(size);
    this.tagMask = 2 ** Math.min(tagBits, 31) - 1;
  }

  /** The slot of a block, or -1. */
  find(key: number): number {
    const slot = this.slotOf(key);
    return this.tags[slot] === this.tagOf(key) ? slot : -1;
  }

  /** Gives a block its slot, whoever held it. */
  claim(key: number): number {
    const slot = this.slotOf(key);
    this.tags[slot] = this.tagOf(key);
    return slot;
  }

  private slotOf(key: number): number {
    return (key ^ (key >>> 11) ^ (key >>> 22)) & (this.size - 1);
  }

  private tagOf(key: number): number {
    return (key >>> this.indexBits) & this.tagMask;
  }
}

/** Maps a block to the branch that ends it, so that a walk hops from branch to branch without reading code. */
export class BranchTraceCache {
  /** Of the branch that ends the block in each slot. */
  readonly pcs: Float64Array;
  readonly kinds: Uint8Array;
  readonly lengths: Uint8Array;
  private readonly tags: BlockTags;

  constructor(entries: number, tagBits: number) {
    this.tags = new BlockTags(entries, tagBits);
    this.pcs = new Float64Array(entries);
    this.kinds = new Uint8Array(entries);
    this.lengths = new Uint8Array(entries);
  }

  /** The slot of a block, or -1. */
  find(key: number): number {
    return this.tags.find(key);
  }

  link(key: number, pc: number, kind: BranchKind, length: number): void {
    const slot = this.tags.claim(key);
    this.pcs[slot] = pc;
    this.kinds[slot] = kind;
    this.lengths[slot] = length;
  }
}
