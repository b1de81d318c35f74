/** Recent outcomes. Kept apart from the predictor's tables, so that a look-ahead can bring its own. */
export class History {
  /** The newest outcome is bit 0 of word 0. */
  global: Int32Array;
  /** The outcomes of each branch, by key. */
  local: Uint16Array;

  /** `localHistories` is zero or a power of two. */
  constructor(globalBits: number, localHistories = 0) {
    this.global = new Int32Array(Math.ceil(globalBits / 32));
    this.local = new Uint16Array(localHistories);
  }

  /** Keeps at least one word of global history and some local ones, whatever the predictor reads. */
  widen(localHistories: number): void {
    if (this.global.length === 0) this.global = new Int32Array(1);
    if (this.local.length === 0) this.local = new Uint16Array(localHistories);
  }

  copy(other: History): void {
    this.global.set(other.global);
    this.local.set(other.local);
  }

  record(key: number, taken: boolean): void {
    const { global, local } = this;
    let carry = taken ? 1 : 0;
    if (local.length > 0) {
      const index = key & (local.length - 1);
      local[index] = (local[index] << 1) | carry;
    }
    for (let i = 0; i < global.length; i++) {
      const word = global[i];
      global[i] = (word << 1) | carry;
      carry = word >>> 31;
    }
  }
}

/** What one prediction read: all that its training needs. */
export class Lookup {
  /** The entry read in each table. */
  readonly indices = new Int32Array(16);
  /** A perceptron's output. */
  sum = 0;
}

export interface DirectionPredictor {
  /** An empty history of the shape that `predict` reads. */
  createHistory(): History;
  /** Changes nothing but `lookup`. `key` is the low 32 bits of the address less its ignored bits, as an int32. */
  predict(key: number, history: History, lookup: Lookup): boolean;
  train(lookup: Lookup, taken: boolean): void;
  /** From 0 to 6: how firmly the counters that `lookup` read stand behind a prediction. */
  selfConfidence?(lookup: Lookup, taken: boolean): number;
}

/** Moves a two-bit saturating counter. Values of 2 and 3 mean "taken". */
export function stepCounter(counters: Uint8Array, index: number, up: boolean): void {
  const value = counters[index];
  if (up ? value < 3 : value > 0) counters[index] = up ? value + 1 : value - 1;
}
