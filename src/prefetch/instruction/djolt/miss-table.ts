import { bitsFor } from '../../../kernel/bits.js';
import { LruTable } from '../../tables/lru-table.js';
import type { DjoltParameters } from './settings.js';
import { UpperBits } from './upper-bits.js';

/** For each signature, a few miss vectors. Those of an entry are adjacent, and fill from the first. */
export class MissTable {
  /** Lines as `UpperBits` shortens them; 0 marks an empty vector. */
  readonly bases: Int32Array;
  /** Bit n stands for the base plus n, so bit 0 is always set. */
  readonly marks: Int32Array;
  private readonly tags: LruTable;

  constructor(
    sets: number,
    private readonly parameters: DjoltParameters,
  ) {
    this.tags = new LruTable(sets, parameters.ways);
    this.bases = new Int32Array(this.tags.size * parameters.vectors);
    this.marks = new Int32Array(this.bases.length);
  }

  static storageBits(sets: number, parameters: DjoltParameters): number {
    const { ways, signatureBits, vectors, vectorBits } = parameters;
    const vector = UpperBits.shortLineBits(parameters) + vectorBits;
    return sets * ways * (signatureBits - bitsFor(sets) + bitsFor(ways) + vectors * vector);
  }

  /** The first vector of a signature, or a negative number. This is no use of the entry. */
  firstVector(signature: number): number {
    return this.tags.peek(this.setOf(signature), signature) * this.parameters.vectors;
  }

  touch(signature: number): void {
    this.tags.find(this.setOf(signature), signature);
  }

  /** False if no vector of the signature's entry can take the line. */
  record(signature: number, shortLine: number): boolean {
    const { bases, marks } = this;
    const { vectors, vectorBits, lowerBits } = this.parameters;
    const first = this.claim(signature) * vectors;
    for (let vector = first; vector < first + vectors; vector++) {
      if (bases[vector] === 0) {
        bases[vector] = shortLine;
        marks[vector] = 0;
      }
      const offset = shortLine - bases[vector];
      if (offset >= 0 && offset <= vectorBits && (shortLine ^ bases[vector]) >> lowerBits === 0) {
        marks[vector] |= 1 << offset;
        return true;
      }
    }
    return false;
  }

  private claim(signature: number): number {
    const set = this.setOf(signature);
    const known = this.tags.find(set, signature);
    if (known >= 0) return known;
    const slot = this.tags.allocate(set, signature);
    const { vectors } = this.parameters;
    this.bases.fill(0, slot * vectors, (slot + 1) * vectors);
    return slot;
  }

  private setOf(signature: number): number {
    return signature & (this.tags.sets - 1);
  }
}
