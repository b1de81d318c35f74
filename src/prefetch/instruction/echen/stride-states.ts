import { Word } from '../scanning/line-scanner.js';
import type { StrideRule } from '../scanning/load-table.js';

const enum State {
  Initial,
  Transient,
  Steady,
  NoPrediction,
}

const AFTER_RIGHT = [State.Steady, State.Steady, State.Steady, State.Transient];
const AFTER_WRONG = [State.Transient, State.NoPrediction, State.Initial, State.NoPrediction];

/** Chen and Baer's rule: one stride, and four states that say how well it has done. */
export class StrideStates implements StrideRule {
  static readonly bitsPerEntry = Word.Bits + 2;

  private readonly states: Uint8Array;
  private readonly strides: Float64Array;

  constructor(entries: number) {
    this.states = new Uint8Array(entries);
    this.strides = new Float64Array(entries);
  }

  reset(slot: number): void {
    this.states[slot] = State.Initial;
    this.strides[slot] = 0;
  }

  record(slot: number, stride: number): void {
    const state = this.states[slot];
    this.states[slot] = (stride === this.strides[slot] ? AFTER_RIGHT : AFTER_WRONG)[state];
    if (state !== State.Steady) this.strides[slot] = stride;
  }

  isRegular(slot: number): boolean {
    return this.states[slot] !== State.NoPrediction;
  }

  strideOf(slot: number): number {
    return this.strides[slot];
  }
}
