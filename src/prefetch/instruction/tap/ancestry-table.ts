import { mix32 } from '../../../kernel/random.js';
import type { TapParameters } from './settings.js';

const enum Code {
  Free = -1,
}

/** For each row, the misses that have followed its lines, as codes of the page buffer with weights. */
export class AncestryTable {
  /** Row r has the slots from r * `width` on. A free one has a weight of 0. */
  readonly codes: Int32Array;
  readonly weights: Uint16Array;
  /** The sum and the greatest of each row's weights, kept up to date for the walk. */
  readonly weightSums: Int32Array;
  readonly heaviest: Uint16Array;
  readonly width: number;
  private readonly maxWeight: number;
  private readonly rowMask: number;
  private readonly hashes: boolean;

  constructor({ rows, descendants, weightBits, hashRows }: TapParameters) {
    this.codes = new Int32Array(rows * descendants).fill(Code.Free);
    this.weights = new Uint16Array(rows * descendants);
    this.weightSums = new Int32Array(rows);
    this.heaviest = new Uint16Array(rows);
    this.width = descendants;
    this.maxWeight = 2 ** weightBits - 1;
    this.rowMask = rows - 1;
    this.hashes = hashRows;
  }

  rowOf(line: number): number {
    return (this.hashes ? mix32(line ^ Math.imul(line / 2 ** 32, 0x9e3779b1)) : line) & this.rowMask;
  }

  strengthen(row: number, code: number): void {
    const slot = this.find(row, code);
    if (slot < 0) return this.set(row, this.victimIn(row), code, 0);
    this.set(row, slot, code, this.weights[slot] + 1);
    if (this.weights[slot] < this.maxWeight) return;
    for (let each = row * this.width; each < (row + 1) * this.width; each++)
      this.set(row, each, this.codes[each], this.weights[each] >> 1);
  }

  /** A weight that would fall below 0 frees its slot. */
  weaken(row: number, code: number, amount: number): void {
    const slot = this.find(row, code);
    if (slot < 0) return;
    const weight = this.weights[slot] - amount;
    this.set(row, slot, weight < 0 ? Code.Free : code, Math.max(0, weight));
  }

  private find(row: number, code: number): number {
    const { codes, width } = this;
    for (let slot = row * width; slot < (row + 1) * width; slot++) if (codes[slot] === code) return slot;
    return -1;
  }

  private victimIn(row: number): number {
    const { codes, weights, width } = this;
    let lightest = row * width;
    for (let slot = lightest; slot < (row + 1) * width; slot++) {
      if (codes[slot] === Code.Free) return slot;
      if (weights[slot] < weights[lightest]) lightest = slot;
    }
    return lightest;
  }

  private set(row: number, slot: number, code: number, weight: number): void {
    const { weights, heaviest, width } = this;
    const former = weights[slot];
    this.codes[slot] = code;
    weights[slot] = weight;
    this.weightSums[row] += weight - former;
    if (weight >= heaviest[row]) heaviest[row] = weight;
    else if (former === heaviest[row]) {
      let greatest = 0;
      for (let each = row * width; each < (row + 1) * width; each++)
        greatest = Math.max(greatest, weights[each]);
      heaviest[row] = greatest;
    }
  }
}
