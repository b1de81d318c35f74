import { bitsFor } from '../../../kernel/bits.js';
import type { BranchSettings } from '../settings.js';
import { History, stepCounter, type DirectionPredictor, type Lookup } from './direction-predictor.js';

/** Counters indexed by address xor global history (McFarling, "Combining Branch Predictors", 1993). */
export class Gshare implements DirectionPredictor {
  private readonly counters: Uint8Array;
  /** A short history goes to the top of the index, where addresses differ least. */
  private readonly historyShift: number;

  constructor({ entries, historyBits }: BranchSettings['gshare']) {
    this.counters = new Uint8Array(entries);
    this.historyShift = bitsFor(entries) - historyBits;
  }

  createHistory(): History {
    return new History(32);
  }

  predict(key: number, history: History, lookup: Lookup): boolean {
    const index = (key ^ (history.global[0] << this.historyShift)) & (this.counters.length - 1);
    lookup.indices[0] = index;
    return this.counters[index] >= 2;
  }

  train(lookup: Lookup, taken: boolean): void {
    stepCounter(this.counters, lookup.indices[0], taken);
  }
}
