import { bitsFor } from '../../kernel/bits.js';
import type { FillEvent } from '../prefetcher.js';

/** The low bits of a line, xor-ed with as many bits above them. */
export function filterIndex(line: number, indexBits: number): number {
  return (line ^ (line >>> indexBits)) & ((1 << indexBits) - 1);
}

/** For each core, a hashed record of whose LLC lines its prefetches have evicted. */
export class InterferenceFilters {
  private readonly indexBits: number;
  /** By entry and then offender: the victim core plus one, or 0. */
  private readonly victims: Uint8Array;

  constructor(
    private readonly cores: number,
    entries: number,
    private readonly includeOwn: boolean,
  ) {
    this.indexBits = bitsFor(entries);
    this.victims = new Uint8Array(cores * entries);
  }

  /** One core's filter: a valid bit and a core in each entry. */
  static storageBits(entries: number, cores: number): number {
    return entries * (1 + bitsFor(cores));
  }

  filled(fill: FillEvent, isPrefetch: boolean): void {
    const { core, victim, victimCore } = fill;
    const returned = this.rowOf(fill.line);
    for (let slot = returned; slot < returned + this.cores; slot++) {
      if (this.victims[slot] === core + 1) this.victims[slot] = 0;
    }
    if (isPrefetch && victim >= 0 && (this.includeOwn || victimCore !== core)) {
      this.victims[this.rowOf(victim) + core] = victimCore + 1;
    }
  }

  blames(offender: number, line: number, victim: number): boolean {
    return this.victims[this.rowOf(line) + offender] === victim + 1;
  }

  private rowOf(line: number): number {
    return filterIndex(line, this.indexBits) * this.cores;
  }
}
