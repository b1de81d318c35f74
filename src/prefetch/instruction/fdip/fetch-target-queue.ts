import { Next } from '../../../ports/look-ahead.js';
import type { InstructionEvent } from '../../prefetcher.js';

/** How an instruction that was fetched fits the predicted path. */
export const enum Fit {
  OnPath,
  /** The queue ran out before it. */
  Overtaken,
  Diverged,
}

/** The predicted fetch blocks that fetch has not finished, oldest first. */
export class FetchTargetQueue {
  /** A block holds the instructions that begin from its start to just before its end. */
  readonly starts: Float64Array;
  readonly ends: Float64Array;
  /** The target of the taken branch at the block's last byte, or a `Next`. */
  private readonly targets: Float64Array;
  length = 0;
  /** The youngest blocks, whose lines have yet to be looked at. */
  unprobed = 0;
  /** How far that has got within the oldest of them. */
  probedLines = 0;
  private head = 0;

  constructor(private readonly capacity: number) {
    this.starts = new Float64Array(capacity);
    this.ends = new Float64Array(capacity);
    this.targets = new Float64Array(capacity);
  }

  get isFull(): boolean {
    return this.length === this.capacity;
  }

  get oldestUnprobed(): number {
    return this.indexOf(this.length - this.unprobed);
  }

  push(start: number, end: number, target: number): void {
    const index = this.indexOf(this.length++);
    this.starts[index] = start;
    this.ends[index] = end;
    this.targets[index] = target;
    this.unprobed++;
  }

  finishProbing(): void {
    this.unprobed--;
    this.probedLines = 0;
  }

  clear(): void {
    this.length = this.unprobed = this.probedLines = 0;
  }

  /** Drops the blocks that fetch is done with, once it has fetched `instruction`. */
  consume(instruction: InstructionEvent): Fit {
    const { starts, ends, targets } = this;
    const { pc } = instruction;
    if (this.length > 0 && pc >= ends[this.head] && targets[this.head] === Next.FallsThrough) this.pop();
    if (this.length === 0) return Fit.Overtaken;
    const { head } = this;
    if (pc < starts[head] || pc >= ends[head]) return Fit.Diverged;
    const expected = pc + 1 === ends[head] ? targets[head] : Next.FallsThrough;
    if (expected !== (instruction.taken ? instruction.target : Next.FallsThrough)) return Fit.Diverged;
    if (instruction.taken) this.pop();
    return Fit.OnPath;
  }

  private pop(): void {
    this.head = this.indexOf(1);
    if (this.unprobed > --this.length) this.finishProbing();
  }

  private indexOf(place: number): number {
    const index = this.head + place;
    return index < this.capacity ? index : index - this.capacity;
  }
}
