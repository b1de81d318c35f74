import type { CacheFacts } from '../../prefetcher.js';
import { ShadowTags } from '../shadow-tags.js';
import type { EdgeTable } from './edge-table.js';
import type { BarcaParameters } from './settings.js';

/** The lines that the L1I holds or has been asked for. It pays each prefetch's outcome back to its edge. */
export class ShadowCache {
  private readonly tags: ShadowTags;
  /** For an unused prefetch, the handle of the edge that led to it. */
  private readonly owners: Float64Array;

  constructor(
    private readonly parameters: BarcaParameters,
    cache: CacheFacts,
    private readonly edges: EdgeTable,
    private readonly counters: { useful: number; late: number; useless: number },
  ) {
    this.tags = new ShadowTags(cache, parameters.shadowTagBits);
    this.owners = new Float64Array(cache.lines);
  }

  has(line: number): boolean {
    return this.tags.find(line) >= 0;
  }

  demand(line: number, hit: boolean): void {
    const slot = this.refresh(line);
    if (this.tags.unused[slot] === 0) return;
    this.tags.unused[slot] = 0;
    this.counters.useful++;
    if (!hit) this.counters.late++;
    const { usefulReward, lateReward } = this.parameters;
    const edge = this.edges.edgeOf(this.owners[slot]);
    if (edge >= 0) this.edges.raise(edge, usefulReward + (hit ? 0 : lateReward));
  }

  /** For a line that it does not hold. */
  addPrefetch(line: number, owner: number): void {
    this.owners[this.insert(line, true)] = owner;
  }

  /** Makes a line the most recently used, putting it in if need be, and returns its slot. */
  refresh(line: number): number {
    const slot = this.tags.find(line);
    if (slot < 0) return this.insert(line, false);
    this.tags.touch(slot);
    return slot;
  }

  remove(line: number): void {
    const slot = this.tags.find(line);
    if (slot < 0) return;
    this.penaliseIfUnused(slot);
    this.tags.free(slot);
  }

  private insert(line: number, unused: boolean): number {
    const slot = this.tags.victimFor(line);
    this.penaliseIfUnused(slot);
    this.tags.place(slot, line, unused);
    return slot;
  }

  private penaliseIfUnused(slot: number): void {
    if (this.tags.unused[slot] === 0) return;
    this.counters.useless++;
    const edge = this.edges.edgeOf(this.owners[slot]);
    if (edge >= 0) this.edges.lower(edge, this.parameters.uselessPenalty);
  }
}
