import { bitsFor } from '../../../kernel/bits.js';
import type { Random } from '../../../kernel/random.js';
import { versionOf, type FnlMmaParameters } from './settings.js';

/** A skewed table from an int32 key to the line that missed a fixed number of shadow misses later. */
export class MissAheadTable {
  readonly lines: Float64Array;
  /** 1 once the same line has come twice running. Such an entry predicts, and is not replaced. */
  readonly confident: Uint8Array;
  /** -1 is empty. */
  private readonly tags: Int32Array;
  private readonly rotations: Uint8Array;
  private readonly indexBits: number;
  private readonly tagMask: number;
  private readonly decayOneIn: number;

  constructor(
    parameters: FnlMmaParameters,
    private readonly random: Random,
  ) {
    const { aheadEntries, aheadTagBits } = parameters;
    const { aheadWays, rotation, decayOneIn } = versionOf(parameters);
    this.lines = new Float64Array(aheadEntries);
    this.confident = new Uint8Array(aheadEntries);
    this.tags = new Int32Array(aheadEntries).fill(-1);
    this.indexBits = bitsFor(aheadEntries / aheadWays);
    this.rotations = Uint8Array.from(
      { length: aheadWays },
      (_, way) => (way * rotation) % Math.max(1, this.indexBits),
    );
    this.tagMask = (1 << aheadTagBits) - 1;
    this.decayOneIn = decayOneIn;
  }

  static storageBits({ aheadEntries, aheadTagBits }: FnlMmaParameters, lineBits: number): number {
    return aheadEntries * (aheadTagBits + lineBits + 1);
  }

  /** The slot of a key, or -1. */
  find(key: number): number {
    const tag = this.tagOf(key);
    for (let way = 0; way < this.rotations.length; way++) {
      const slot = this.slotOf(key, way);
      if (this.tags[slot] === tag) return slot;
    }
    return -1;
  }

  /** False if the key is absent and all its slots are confident. */
  train(key: number, line: number): boolean {
    const known = this.find(key);
    if (known < 0) return this.allocate(key, line);
    this.confident[known] = Number(this.lines[known] === line);
    this.lines[known] = line;
    return true;
  }

  private allocate(key: number, line: number): boolean {
    const ways = this.rotations.length;
    const firstWay = this.random.below(ways);
    for (let tried = 0; tried < ways; tried++) {
      const slot = this.slotOf(key, (firstWay + tried) % ways);
      if (this.confident[slot] === 1) continue;
      this.tags[slot] = this.tagOf(key);
      this.lines[slot] = line;
      return true;
    }
    if (this.random.below(this.decayOneIn) === 0) this.confident[this.slotOf(key, firstWay)] = 0;
    return false;
  }

  private slotOf(key: number, way: number): number {
    const { indexBits } = this;
    const mask = (1 << indexBits) - 1;
    const low = key & mask;
    const turn = this.rotations[way];
    const rotated = (low >>> turn) | (low << (indexBits - turn));
    return (way << indexBits) | ((rotated ^ (key >>> indexBits)) & mask);
  }

  private tagOf(key: number): number {
    return (key >>> this.indexBits) & this.tagMask;
  }
}
