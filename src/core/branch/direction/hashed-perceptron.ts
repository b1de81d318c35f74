import { bitsFor } from '../../../kernel/bits.js';
import type { BranchSettings } from '../settings.js';
import { History, type DirectionPredictor, type Lookup } from './direction-predictor.js';

const enum Tuning {
  ShortestHistory = 3,
  MaxWeight = 127,
  /** How far mispredictions must outnumber weak hits, or the reverse, to move the threshold. */
  ThresholdInertia = 32,
  Multiplier = 0x2c1b3c6d,
}

/**
 * Sums one weight from each table, found by a hash of the address and a history of geometric length
 * (Tarjan and Skadron, "Merging Path and Gshare Indexing in Perceptron Branch Prediction", 2005). The
 * training threshold adapts as in Seznec, "Analysis of the O-GEometric History Length Branch Predictor", 2005.
 */
export class HashedPerceptron implements DirectionPredictor {
  private readonly weights: Int8Array;
  private readonly indexBits: number;
  private readonly historyBits: number;
  /** For each table: the last history word that it uses, and the bits that it uses of that word. */
  private readonly lastWord: Int32Array;
  private readonly lastMask: Int32Array;
  private threshold: number;
  private pressure = 0;
  /** The last prediction. A loop with one branch soon asks for the same one every time. */
  private lastKey = 0;
  /** Null unless it holds what `lastKey` and `lastHistory` give with today's weights. */
  private lastLookup: Lookup | null = null;
  private readonly lastHistory: Int32Array;

  constructor({ tables, entries, historyBits }: BranchSettings['hashed-perceptron']) {
    this.weights = new Int8Array(tables * entries);
    this.indexBits = bitsFor(entries);
    this.historyBits = historyBits;
    this.threshold = tables;
    this.lastHistory = this.createHistory().global;
    this.lastWord = new Int32Array(tables);
    this.lastMask = new Int32Array(tables);
    for (let table = 1; table < tables; table++) {
      const share = tables === 2 ? 1 : (table - 1) / (tables - 2);
      const length = Math.round(Tuning.ShortestHistory * (historyBits / Tuning.ShortestHistory) ** share);
      this.lastWord[table] = (length - 1) >> 5;
      this.lastMask[table] = -1 >>> (-length & 31);
    }
  }

  createHistory(): History {
    return new History(this.historyBits);
  }

  predict(key: number, history: History, lookup: Lookup): boolean {
    const { global } = history;
    if (key !== this.lastKey) {
      this.lastKey = key;
      this.lastLookup = null;
    } else if (this.repeats(global, lookup)) return lookup.sum > 0;
    const { weights, lastWord, lastMask, indexBits } = this;
    const { indices } = lookup;
    // Tables go from short to long, so the hash of the whole words so far is shared.
    let prefix = Math.imul(key, Tuning.Multiplier);
    let word = 0;
    let sum = 0;
    for (let table = 0; table < lastWord.length; table++) {
      for (; word < lastWord[table]; word++) {
        prefix = Math.imul(prefix ^ global[word], Tuning.Multiplier);
        prefix ^= prefix >>> 15;
      }
      const hash = Math.imul(prefix ^ (global[word] & lastMask[table]), Tuning.Multiplier);
      const index = (table << indexBits) | ((hash >>> 1) >>> (31 - indexBits));
      indices[table] = index;
      sum += weights[index];
    }
    lookup.sum = sum;
    return sum > 0;
  }

  train({ indices, sum }: Lookup, taken: boolean): void {
    const wrong = sum > 0 !== taken;
    if (!wrong && Math.abs(sum) > this.threshold) return;

    this.lastLookup = null;
    const { weights } = this;
    const step = taken ? 1 : -1;
    for (let table = 0; table < this.lastWord.length; table++) {
      const weight = weights[indices[table]] + step;
      if (Math.abs(weight) <= Tuning.MaxWeight) weights[indices[table]] = weight;
    }

    this.pressure += wrong ? 1 : -1;
    if (Math.abs(this.pressure) === Tuning.ThresholdInertia) {
      this.threshold = Math.max(1, this.threshold + (wrong ? 1 : -1));
      this.pressure = 0;
    }
  }

  /** Whether `lookup` already holds this prediction. Either way it is taken to do so from now on. */
  private repeats(global: Int32Array, lookup: Lookup): boolean {
    const { lastHistory } = this;
    let difference = lookup === this.lastLookup ? 0 : 1;
    for (let word = 0; word < lastHistory.length; word++) {
      difference |= lastHistory[word] ^ global[word];
      lastHistory[word] = global[word];
    }
    this.lastLookup = lookup;
    return difference === 0;
  }
}
