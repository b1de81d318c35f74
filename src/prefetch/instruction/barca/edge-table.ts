import { BitRows } from '../../tables/bit-rows.js';
import { SlotIndex } from '../../tables/slot-index.js';
import type { BarcaParameters } from './settings.js';

/** The control-flow graph: counted edges between nodes, in sets chosen by the source. An edge is its slot. */
export class EdgeTable {
  readonly targets: Int32Array;
  readonly counts: Int32Array;
  readonly isReturn: Uint8Array;
  /** The lines of the target that were fetched after each edge. */
  readonly patterns: BitRows;
  /** A name for the edge in each slot that no later one shares, so that `edgeOf` can tell a replaced edge. */
  readonly handles: Float64Array;
  /** The next edge from the same source, by rising way, or -1. With `firstEdges` it spares a scan of the set. */
  readonly siblings: Int32Array;
  private readonly firstEdges: SlotIndex;
  private readonly sources: Int32Array;
  private readonly waysInUse: Uint16Array;
  private readonly ways: number;
  private readonly maxCount: number;

  constructor(
    { sets, ways, countBits, regionLines }: BarcaParameters,
    private readonly counters: { edgesReplaced: number; halvings: number },
  ) {
    const size = sets * ways;
    this.targets = new Int32Array(size);
    this.counts = new Int32Array(size);
    this.isReturn = new Uint8Array(size);
    this.patterns = new BitRows(size, regionLines);
    this.handles = new Float64Array(size).map((_, edge) => edge);
    this.siblings = new Int32Array(size);
    this.firstEdges = new SlotIndex(size);
    this.sources = new Int32Array(size);
    this.waysInUse = new Uint16Array(sets);
    this.ways = ways;
    this.maxCount = 2 ** countBits - 1;
  }

  /** -1 if the edge has been replaced, or if the handle is -1. */
  edgeOf(handle: number): number {
    if (handle < 0) return -1;
    const edge = (handle % this.handles.length) | 0;
    return this.handles[edge] === handle ? edge : -1;
  }

  /** The edge from `source` in the lowest way, or -1. */
  firstFrom(source: number): number {
    return this.firstEdges.find(source);
  }

  find(source: number, target: number): number {
    let edge = this.firstFrom(source);
    while (edge >= 0 && this.targets[edge] !== target) edge = this.siblings[edge];
    return edge;
  }

  /** Counts one passage, and returns its edge. */
  traverse(source: number, target: number): number {
    let edge = this.find(source, target);
    if (edge < 0) edge = this.allocate(source, target);
    this.raise(edge, 1);
    return edge;
  }

  raise(edge: number, amount: number): void {
    const { counts } = this;
    for (let step = 0; step < amount; step++) {
      if (counts[edge] === this.maxCount) this.halveAll();
      counts[edge]++;
    }
  }

  lower(edge: number, amount: number): void {
    this.counts[edge] = Math.max(0, this.counts[edge] - amount);
  }

  private halveAll(): void {
    const { counts } = this;
    for (let edge = 0; edge < counts.length; edge++) counts[edge] >>= 1;
    this.counters.halvings++;
  }

  private allocate(source: number, target: number): number {
    const set = this.setOf(source);
    const isFull = this.waysInUse[set] === this.ways;
    const edge = isFull ? this.leastCounted(set) : set * this.ways + this.waysInUse[set]++;
    const formerSource = this.sources[edge];
    this.sources[edge] = source;
    this.targets[edge] = target;
    this.counts[edge] = 0;
    this.isReturn[edge] = 0;
    this.patterns.clearRow(edge);
    this.linkSiblings(source);
    if (isFull) {
      this.linkSiblings(formerSource);
      this.handles[edge] += this.handles.length;
      this.counters.edgesReplaced++;
    }
    return edge;
  }

  private leastCounted(set: number): number {
    const { counts, ways } = this;
    let least = set * ways;
    for (let edge = least + 1; edge < (set + 1) * ways; edge++)
      if (counts[edge] < counts[least]) least = edge;
    return least;
  }

  private linkSiblings(source: number): void {
    const set = this.setOf(source);
    const first = set * this.ways;
    let next = -1;
    for (let edge = first + this.waysInUse[set] - 1; edge >= first; edge--) {
      if (this.sources[edge] !== source) continue;
      this.firstEdges.delete(edge);
      this.siblings[edge] = next;
      next = edge;
    }
    if (next >= 0) this.firstEdges.set(next, source);
  }

  private setOf(node: number): number {
    return node & (this.waysInUse.length - 1);
  }
}
