import { bitsFor } from '../../../kernel/bits.js';
import type { DjoltParameters } from './settings.js';

/** Shortens a line to a number for its upper bits, counted from 1, followed by its lower bits. */
export class UpperBits {
  /** The first line of each region seen so far. */
  private readonly regions: Float64Array;
  private count = 0;
  private readonly lowerBits: number;
  private readonly regionLines: number;

  constructor({ upperEntries, lowerBits }: DjoltParameters) {
    this.regions = new Float64Array(upperEntries);
    this.lowerBits = lowerBits;
    this.regionLines = 1 << lowerBits;
  }

  static storageBits({ upperEntries, lowerBits }: DjoltParameters, lineBits: number): number {
    return upperEntries * (1 + lineBits - lowerBits);
  }

  static shortLineBits({ upperEntries, lowerBits }: DjoltParameters): number {
    return bitsFor(upperEntries + 1) + lowerBits;
  }

  /** 0 if the table is full of other regions. */
  shorten(line: number): number {
    const { regions } = this;
    const lower = line & (this.regionLines - 1);
    const region = line - lower;
    let index = 0;
    while (index < this.count && regions[index] !== region) index++;
    if (index === regions.length) return 0;
    if (index === this.count) regions[this.count++] = region;
    return ((index + 1) << this.lowerBits) | lower;
  }

  restore(shortLine: number): number {
    return this.regions[(shortLine >> this.lowerBits) - 1] + (shortLine & (this.regionLines - 1));
  }
}
