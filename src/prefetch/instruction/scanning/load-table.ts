import { bitsFor } from '../../../kernel/bits.js';
import { integer } from '../../../kernel/settings.js';
import type { PrefetchHost } from '../../prefetcher.js';
import { LruTable } from '../../tables/lru-table.js';
import { Word } from './line-scanner.js';

export const loadTableSettings = {
  sets: integer(64, 1, 4096, 'Sets in the table of loads.'),
  ways: integer(4, 1, 64, 'Loads in each set.'),
};

export interface LoadTableShape {
  sets: number;
  ways: number;
}

/** Tells from the strides of each load whether it is regular, and what its next stride will be. */
export interface StrideRule {
  reset(slot: number): void;
  record(slot: number, stride: number): void;
  isRegular(slot: number): boolean;
  strideOf(slot: number): number;
}

/** The last virtual address of each recent load, by its PC. */
export class LoadTable {
  readonly counters = { allocations: 0, predictions: 0, irregular: 0, untranslated: 0 };
  private readonly tags: LruTable;
  private readonly addresses: Float64Array;

  constructor(
    { sets, ways }: LoadTableShape,
    private readonly rule: StrideRule,
    private readonly host: PrefetchHost,
  ) {
    this.tags = new LruTable(sets, ways);
    this.addresses = new Float64Array(this.tags.size);
  }

  /** `fieldBits` is what an entry holds besides its tag and address. */
  static storageBits({ sets, ways }: LoadTableShape, fieldBits: number): number {
    const tagBits = Word.Bits - bitsFor(Word.Bytes) - Math.floor(Math.log2(sets));
    return LruTable.storageBits(sets, ways, tagBits) + sets * ways * (Word.Bits + fieldBits);
  }

  /** The slot of a load, or -1. */
  find(pc: number): number {
    const key = this.keyOf(pc);
    const tag = Math.floor(key / this.tags.sets);
    return this.tags.find(key - tag * this.tags.sets, tag | 0);
  }

  /** Gives a slot to a load that has none. */
  allocate(pc: number, address: number): number {
    const key = this.keyOf(pc);
    const tag = Math.floor(key / this.tags.sets);
    const slot = this.tags.allocate(key - tag * this.tags.sets, tag | 0);
    this.counters.allocations++;
    this.rule.reset(slot);
    this.addresses[slot] = address;
    return slot;
  }

  record(slot: number, address: number): void {
    this.rule.record(slot, address - this.addresses[slot]);
    this.addresses[slot] = address;
  }

  /** If a load is regular, asks the L1D for its address `steps` executions after the last. */
  prefetchAhead(slot: number, steps: number): void {
    const { counters, rule } = this;
    const { l1d } = this.host;
    if (l1d === null) return;
    if (!rule.isRegular(slot)) {
      counters.irregular++;
      return;
    }
    counters.predictions++;
    const line = l1d.translate(this.addresses[slot] + steps * rule.strideOf(slot));
    if (line < 0) counters.untranslated++;
    else l1d.prefetch(line);
  }

  private keyOf(pc: number): number {
    return Math.floor(pc / (1 << this.host.pcShift));
  }
}
