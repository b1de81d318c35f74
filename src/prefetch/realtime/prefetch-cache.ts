import { bitsFor } from '../../kernel/bits.js';
import type { Packet, Source } from '../../ports/memory-tree.js';
import { Fate, type PushHost, type PushMarks, type SideCache } from '../../ports/tree-prefetch.js';
import { LINE_BITS } from './definition.js';

const EMPTY = -1;

/** A direct-mapped cache of pushed lines. A hit hands the line on and frees it, so each is notified once. */
export class PrefetchCache implements SideCache {
  private readonly lines: Int32Array;
  private readonly marks: PushMarks;

  constructor(
    size: number,
    private readonly host: PushHost,
  ) {
    this.lines = new Int32Array(size).fill(EMPTY);
    this.marks = host.newMarks(size);
  }

  static storageBits(size: number, lineSize: number): number {
    const indexBits = bitsFor(size + 1) - 1;
    return size * (8 * lineSize + LINE_BITS - indexBits + 1);
  }

  insert({ line, mark }: Packet): void {
    const slot = line % this.lines.length;
    if (this.lines[slot] === line) return this.marks.repeat(slot, mark);
    this.lines[slot] = line;
    this.marks.replace(slot, mark);
  }

  read(line: number, source: Source, delay: number): boolean {
    const isHit = this.remove(line, Fate.Timely);
    if (isHit) this.host.notify(line, source, delay);
    return isHit;
  }

  invalidate(line: number): void {
    this.remove(line, Fate.Useless);
  }

  private remove(line: number, fate: Fate): boolean {
    const slot = line % this.lines.length;
    if (this.lines[slot] !== line) return false;
    this.lines[slot] = EMPTY;
    this.marks.clear(slot, fate);
    return true;
  }
}
