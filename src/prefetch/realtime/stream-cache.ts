import { bitsFor } from '../../kernel/bits.js';
import type { Packet } from '../../ports/memory-tree.js';
import { Fate, type PushHost, type PushMarks, type SideCache } from '../../ports/tree-prefetch.js';
import { LINE_BITS } from './definition.js';

/** Ways that each hold one run of consecutive pushed lines. A hit leaves the line in place, and tells no one. */
export class StreamCache implements SideCache {
  readonly bases: Int32Array;
  readonly lengths: Int32Array;
  private readonly marks: PushMarks;
  private victim = 0;

  constructor(
    ways: number,
    private readonly depth: number,
    host: PushHost,
  ) {
    this.bases = new Int32Array(ways);
    this.lengths = new Int32Array(ways);
    this.marks = host.newMarks(ways * depth);
  }

  static storageBits(ways: number, depth: number, lineSize: number): number {
    return ways * (depth * 8 * lineSize + LINE_BITS + bitsFor(depth + 1)) + bitsFor(ways);
  }

  insert({ line, mark }: Packet): void {
    const { bases, lengths, depth } = this;
    const isHeld = this.wayOf(line) >= 0;
    let way = 0;
    while (way < bases.length && !this.continues(way, line)) way++;
    if (way === bases.length) {
      way = this.victim;
      this.victim = (way + 1) % bases.length;
      this.empty(way);
      bases[way] = line;
    }
    const slot = way * depth + lengths[way]++;
    if (isHeld) this.marks.repeat(slot, mark);
    else this.marks.replace(slot, mark);
  }

  read(line: number): boolean {
    const { bases, depth } = this;
    const first = this.wayOf(line);
    for (let way = first; way >= 0; way = this.wayOf(line, way + 1))
      this.marks.clear(way * depth + line - bases[way], Fate.Timely);
    return first >= 0;
  }

  invalidate(line: number): void {
    for (let way = this.wayOf(line); way >= 0; way = this.wayOf(line, way + 1)) this.empty(way);
  }

  private continues(way: number, line: number): boolean {
    const length = this.lengths[way];
    return length > 0 && length < this.depth && this.bases[way] + length === line;
  }

  private wayOf(line: number, from = 0): number {
    const { bases, lengths } = this;
    for (let way = from; way < bases.length; way++)
      if (line >= bases[way] && line < bases[way] + lengths[way]) return way;
    return -1;
  }

  private empty(way: number): void {
    for (let i = 0; i < this.lengths[way]; i++) this.marks.clear(way * this.depth + i, Fate.Useless);
    this.lengths[way] = 0;
  }
}
