import type { BranchSettings } from '../settings.js';
import { History, stepCounter, type DirectionPredictor, type Lookup } from './direction-predictor.js';

/** One two-bit counter for each address (Smith, "A Study of Branch Prediction Strategies", 1981). */
export class Bimodal implements DirectionPredictor {
  private readonly counters: Uint8Array;

  constructor({ entries }: BranchSettings['bimodal']) {
    this.counters = new Uint8Array(entries);
  }

  createHistory(): History {
    return new History(0);
  }

  predict(key: number, _history: History, lookup: Lookup): boolean {
    const index = (key >>> 0) % (this.counters.length >>> 0);
    lookup.indices[0] = index;
    return this.counters[index] >= 2;
  }

  train(lookup: Lookup, taken: boolean): void {
    stepCounter(this.counters, lookup.indices[0], taken);
  }
}
