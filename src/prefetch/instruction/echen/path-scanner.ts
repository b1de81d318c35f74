import { bitsFor } from '../../../kernel/bits.js';
import { BranchKind } from '../../../ports/instruction-ring.js';
import { Next } from '../../../ports/look-ahead.js';
import type { InstructionEvent, PrefetchHost } from '../../prefetcher.js';
import { Shape } from '../scanning/code-reader.js';
import { LineScanner, ScanState } from '../scanning/line-scanner.js';
import type { ReferenceTable } from './reference-table.js';

/** Chen and Baer's look-ahead PC, a line at a time. It goes where the core's branch predictor says. */
export class PathScanner extends LineScanner {
  readonly counters = { linesRead: 0, resets: 0, overtaken: 0, stalls: 0 };
  /** The instructions that it has passed and fetch has not. */
  ahead = 0;
  /** A ring of where it went after each of them, to notice when fetch goes elsewhere. */
  private readonly successors: Float64Array;
  private oldest = 0;
  /** It has been put where fetch is, and has yet to take over the core's history and return stack. */
  private pathIsStale = true;

  constructor(
    private readonly distance: number,
    private readonly references: ReferenceTable,
    host: PrefetchHost,
  ) {
    super(host);
    this.successors = new Float64Array(distance);
  }

  /** Hardware would keep a bit for each predicted direction; the targets are in the core's own tables. */
  static storageBitsFor(distance: number): number {
    return LineScanner.storageBits + bitsFor(distance + 1) + distance;
  }

  fetched(instruction: InstructionEvent): void {
    const next = instruction.taken ? instruction.target : instruction.pc + instruction.length;
    if (this.ahead === 0) {
      // It is never behind fetch, so it passes this instruction too.
      this.counters.overtaken++;
      if (instruction.loads > 0) this.references.passed(instruction.pc);
      this.moveTo(next);
    } else if (this.successors[this.oldest] === next) {
      this.ahead--;
      if (++this.oldest === this.distance) this.oldest = 0;
    } else this.reset(next);
    this.resume();
  }

  /** Comes after `fetched` for the same branch. */
  redirected({ pc, length, taken, target }: InstructionEvent): void {
    if (this.ahead > 0) this.reset(taken ? target : pc + length);
    this.resume();
  }

  protected mayRequest(): boolean {
    return this.ahead < this.distance;
  }

  protected pass(shape: number): boolean {
    const { pc, distance } = this;
    const length = shape & Shape.LengthMask;
    const branch: BranchKind = shape >> Shape.BranchShift;
    if ((shape & Shape.Load) !== 0) this.references.passed(pc);
    const target = branch === BranchKind.None ? Next.FallsThrough : this.predict(branch, length);
    const place = this.oldest + this.ahead++;
    const next = target === Next.FallsThrough ? pc + length : target;
    this.successors[place < distance ? place : place - distance] = next;
    if (target === Next.Unknown) this.stall();
    else if (target !== Next.FallsThrough || this.ahead === distance) this.jump(next);
    else {
      this.pc = next;
      return true;
    }
    return false;
  }

  private predict(branch: BranchKind, length: number): number {
    const { path } = this.host;
    if (this.pathIsStale) path.restart();
    this.pathIsStale = false;
    return path.follow(this.pc, branch, length, this.code.targetOf(this.pc));
  }

  private reset(address: number): void {
    this.counters.resets++;
    this.ahead = 0;
    this.references.forgetPasses();
    this.moveTo(address);
  }

  private moveTo(address: number): void {
    const { line } = this;
    this.jump(address);
    this.pathIsStale = true;
    if (this.line !== line || this.state === ScanState.Stall) this.state = ScanState.Wait;
  }
}
