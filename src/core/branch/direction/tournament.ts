import type { BranchSettings } from '../settings.js';
import { History, stepCounter, type DirectionPredictor, type Lookup } from './direction-predictor.js';

const enum Component {
  Local,
  Global,
}

/** A local and a global predictor with a chooser, after Kessler, "The Alpha 21264 Microprocessor", 1999. */
export class Tournament implements DirectionPredictor {
  private readonly localHistories: number;
  private readonly local: Uint8Array;
  private readonly global: Uint8Array;
  /** High values choose the global predictor. */
  private readonly chooser: Uint8Array;

  constructor({ localHistories, localBits, globalBits }: BranchSettings['tournament']) {
    this.localHistories = localHistories;
    this.local = new Uint8Array(1 << localBits);
    this.global = new Uint8Array(1 << globalBits);
    this.chooser = new Uint8Array(1 << globalBits);
  }

  createHistory(): History {
    return new History(32, this.localHistories);
  }

  predict(key: number, history: History, lookup: Lookup): boolean {
    const localIndex = history.local[key & (this.localHistories - 1)] & (this.local.length - 1);
    const globalIndex = history.global[0] & (this.global.length - 1);
    lookup.indices[Component.Local] = localIndex;
    lookup.indices[Component.Global] = globalIndex;
    return (this.chooser[globalIndex] >= 2 ? this.global[globalIndex] : this.local[localIndex]) >= 2;
  }

  selfConfidence({ indices }: Lookup, taken: boolean): number {
    const sum = this.local[indices[Component.Local]] + this.global[indices[Component.Global]];
    return taken ? sum : 6 - sum;
  }

  train(lookup: Lookup, taken: boolean): void {
    const localIndex = lookup.indices[Component.Local];
    const globalIndex = lookup.indices[Component.Global];
    const localSays = this.local[localIndex] >= 2;
    const globalSays = this.global[globalIndex] >= 2;
    if (localSays !== globalSays) stepCounter(this.chooser, globalIndex, globalSays === taken);
    stepCounter(this.local, localIndex, taken);
    stepCounter(this.global, globalIndex, taken);
  }
}
