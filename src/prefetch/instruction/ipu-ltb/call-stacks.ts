import { bitsFor } from '../../../kernel/bits.js';
import { Word } from '../scanning/line-scanner.js';

/** The words of a frame. Frame 0 is the function in which the stack begins, and no known call led there. */
const enum Frame {
  /** The paper's src. */
  Site,
  /** Its dest. */
  Entry,
  /** Its diff: summed over the callers, the bytes from each one's entry to its call. */
  Offset,
  CallLength,
  Words,
}

export class CallStack {
  depth = 0;
  private readonly frames: Float64Array;

  constructor(private readonly capacity: number) {
    this.frames = new Float64Array((capacity + 1) * Frame.Words);
  }

  get isFull(): boolean {
    return this.depth === this.capacity;
  }

  get returnAddress(): number {
    return this.word(this.depth, Frame.Site) + this.word(this.depth, Frame.CallLength);
  }

  push(site: number, length: number, entry: number): void {
    const { frames } = this;
    const offset = this.offsetOf(site);
    const top = ++this.depth * Frame.Words;
    frames[top + Frame.Site] = site;
    frames[top + Frame.Entry] = entry;
    frames[top + Frame.Offset] = offset;
    frames[top + Frame.CallLength] = length;
  }

  dropOldest(): void {
    this.frames.copyWithin(0, Frame.Words, (this.depth-- + 1) * Frame.Words);
  }

  /** Takes over the frames of another stack, of which it has those up to `shared` already. */
  copy(other: CallStack, shared: number): void {
    this.depth = other.depth;
    for (let i = (shared + 1) * Frame.Words; i < (other.depth + 1) * Frame.Words; i++)
      this.frames[i] = other.frames[i];
  }

  /** Whether one of the top `count` frames is of the function at `entry`. */
  isWithin(entry: number, count: number): boolean {
    for (let level = this.depth; level >= 0 && level > this.depth - count; level--)
      if (this.word(level, Frame.Entry) === entry) return true;
    return false;
  }

  sharesFrame(other: CallStack, level: number): boolean {
    return (
      level <= Math.min(this.depth, other.depth) &&
      this.word(level, Frame.Site) === other.word(level, Frame.Site) &&
      this.word(level, Frame.Entry) === other.word(level, Frame.Entry)
    );
  }

  /** The cumulative offset of an address in the top frame. */
  offsetOf(pc: number): number {
    return this.word(this.depth, Frame.Offset) + pc - this.word(this.depth, Frame.Entry);
  }

  /** That of the place which `pc` has reached in the frame at `level`: a call, unless that frame is the top. */
  offsetIn(level: number, pc: number): number {
    return level === this.depth ? this.offsetOf(pc) : this.word(level + 1, Frame.Offset);
  }

  private word(level: number, field: Frame): number {
    return this.frames[level * Frame.Words + field];
  }
}

/** The stacks of the IPU and of the fetch unit, and how far they agree. */
export class CallStacks {
  readonly ipu: CallStack;
  readonly fetch: CallStack;
  /** The paper's lastagreement: the deepest frame of both; -1 if they have none in common. */
  private agreement = -1;

  constructor(capacity: number) {
    this.ipu = new CallStack(capacity);
    this.fetch = new CallStack(capacity);
  }

  /** The fetch unit's stack is the core's. */
  static storageBits(capacity: number): number {
    return capacity * 3 * Word.Bits + bitsFor(capacity + 2);
  }

  get areRelated(): boolean {
    return this.agreement >= 0;
  }

  /** The paper's equation 1, in bytes. */
  ahead(ipuPc: number, fetchPc: number): number {
    const { ipu, fetch } = this;
    return ipu.offsetOf(ipuPc) + fetch.offsetOf(fetchPc) - 2 * fetch.offsetIn(this.agreement, fetchPc);
  }

  call(stack: CallStack, site: number, length: number, entry: number): void {
    if (stack.isFull) this.dropOldest();
    stack.push(site, length, entry);
    if (this.areRelated && this.ipu.sharesFrame(this.fetch, this.agreement + 1)) this.agreement++;
  }

  /** A return from frame 0 leads to a function that neither stack knows. */
  leave(stack: CallStack): void {
    this.agreement = Math.min(this.agreement, stack.depth - 1);
    if (stack.depth > 0) stack.depth--;
  }

  reset(): void {
    this.ipu.copy(this.fetch, this.agreement);
    this.agreement = this.fetch.depth;
  }

  /** Only the fetch unit's stack overflows, as the IPU passes over calls when its own is full. */
  private dropOldest(): void {
    this.fetch.dropOldest();
    if (this.agreement > 0) this.ipu.dropOldest();
    if (this.areRelated) this.agreement--;
  }
}
