import { bitsFor } from '../../../kernel/bits.js';
import type { Random } from '../../../kernel/random.js';
import type { PipsParameters } from './settings.js';

export interface TableShape {
  sets: number;
  ways: number;
  ageBits: number;
}

type EntryFormat = Pick<PipsParameters, 'tagBits' | 'targets' | 'offsetBits' | 'countBits'>;

/**
 * Nodes of the control-flow graph, set-associative with partial tags and SRRIP. A node has `degree` edges, each
 * an offset in lines and a count; the last always leads to the next line. A `key` is the low 32 bits of a line.
 */
export class NodeTable {
  readonly degree: number;
  /** By edge: those of node N start at N x `degree`. An offset of 0 marks an empty edge. */
  readonly offsets: Int32Array;
  readonly counts: Uint8Array;
  /** -1 in an empty node. */
  private readonly tags: Int32Array;
  private readonly ages: Uint8Array;
  private readonly ways: number;
  private readonly setMask: number;
  private readonly setBits: number;
  private readonly tagMask: number;
  private readonly maxAge: number;
  private readonly maxCount: number;

  constructor({ sets, ways, ageBits }: TableShape, { tagBits, targets, countBits }: EntryFormat) {
    this.degree = targets + 1;
    this.ways = ways;
    this.setMask = sets - 1;
    this.setBits = bitsFor(sets);
    this.tagMask = (1 << tagBits) - 1;
    this.maxAge = (1 << ageBits) - 1;
    this.maxCount = (1 << countBits) - 1;
    this.offsets = new Int32Array(sets * ways * this.degree);
    this.counts = new Uint8Array(sets * ways * this.degree);
    this.tags = new Int32Array(sets * ways).fill(-1);
    this.ages = new Uint8Array(sets * ways).fill(this.maxAge);
  }

  static storageBits({ sets, ways, ageBits }: TableShape, format: EntryFormat): number {
    const { tagBits, targets, offsetBits, countBits } = format;
    return sets * ways * (tagBits + ageBits + targets * offsetBits + (targets + 1) * countBits);
  }

  /** The node of a line, or -1. Changes nothing. */
  find(key: number): number {
    const tag = (key >>> this.setBits) & this.tagMask;
    const first = (key & this.setMask) * this.ways;
    for (let node = first; node < first + this.ways; node++) if (this.tags[node] === tag) return node;
    return -1;
  }

  touch(node: number): void {
    this.ages[node] = 0;
  }

  /** A node with no edge yet taken. */
  allocate(key: number): number {
    const node = this.replace(key);
    const end = (node + 1) * this.degree;
    for (let edge = end - this.degree; edge < end; edge++) this.offsets[edge] = this.counts[edge] = 0;
    this.offsets[end - 1] = 1;
    return node;
  }

  /** Brings in a copy of another table's node. */
  copy(key: number, source: NodeTable, sourceNode: number): number {
    const { degree } = this;
    const node = this.replace(key);
    for (let i = 0; i < degree; i++) {
      this.offsets[node * degree + i] = source.offsets[sourceNode * degree + i];
      this.counts[node * degree + i] = source.counts[sourceNode * degree + i];
    }
    return node;
  }

  /** Counts a passage from a node to the line `offset` further on. */
  record(node: number, offset: number): void {
    const { counts, degree } = this;
    const first = node * degree;
    const edge = offset === 1 ? first + degree - 1 : this.claimEdge(first, offset);
    if (counts[edge] === this.maxCount) for (let i = first; i < first + degree; i++) counts[i] >>= 1;
    counts[edge]++;
  }

  /** The offset of the first edge with the greatest count, which it lowers; 0 if all counts are 0. */
  takeGreatest(node: number): number {
    const { counts, degree } = this;
    const first = node * degree;
    let best = first;
    for (let edge = first + 1; edge < first + degree; edge++) if (counts[edge] > counts[best]) best = edge;
    if (counts[best] === 0) return 0;
    counts[best]--;
    return this.offsets[best];
  }

  /** The offset of an edge drawn in proportion to the counts; 0 if all are 0. */
  draw(node: number, random: Random): number {
    const { counts, degree } = this;
    let edge = node * degree;
    let sum = 0;
    for (let i = 0; i < degree; i++) sum += counts[edge + i];
    if (sum === 0) return 0;
    for (let rest = random.below(sum); rest >= counts[edge]; edge++) rest -= counts[edge];
    return this.offsets[edge];
  }

  /** The edge that holds `offset`; else the first empty one, or the least taken, starts afresh with it. */
  private claimEdge(first: number, offset: number): number {
    const { offsets, counts } = this;
    let victim = first;
    for (let edge = first; edge < first + this.degree - 1; edge++) {
      if (offsets[edge] === offset) return edge;
      // Edges fill in order, so none after an empty one holds anything.
      if (offsets[edge] === 0) {
        victim = edge;
        break;
      }
      if (counts[edge] < counts[victim]) victim = edge;
    }
    offsets[victim] = offset;
    counts[victim] = 0;
    return victim;
  }

  private replace(key: number): number {
    const { ages, ways } = this;
    const first = (key & this.setMask) * ways;
    let victim = first;
    for (let node = first + 1; node < first + ways; node++) if (ages[node] > ages[victim]) victim = node;
    const ageing = this.maxAge - ages[victim];
    if (ageing > 0) for (let node = first; node < first + ways; node++) ages[node] += ageing;
    this.tags[victim] = (key >>> this.setBits) & this.tagMask;
    ages[victim] = this.maxAge - 1;
    return victim;
  }
}
