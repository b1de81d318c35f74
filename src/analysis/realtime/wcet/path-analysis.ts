import { Side } from '../../../cache/leaf/core-leaf.js';
import type { InstructionObserver } from '../../../ports/cache.js';
import { BranchKind, Info, Operation, type InstructionRing } from '../../../ports/instruction-ring.js';
import type { Packet, TreeObserver } from '../../../ports/memory-tree.js';
import { BlockClock } from './block.js';
import type { WcetTiming } from './timing.js';

export interface PathEstimate {
  blocks: number;
  /** Fetches that miss the L1I, and those of them that a prefetch shortens. */
  fetches: number;
  shortenedFetches: number;
  /** Loads that miss the L1D, and all stores and atomics. */
  dataAccesses: number;
  /** Those in which no request is outstanding; the published mode leaves them out of the estimates. */
  executionCycles: number;
  /** On the tree alone. */
  withoutPrefetching: number;
  /** Through the prefetcher and the stream cache, with no credit for what they fetch. */
  withoutCredit: number;
  withPrefetching: number;
}

/**
 * Follows a blocking core that has the tree to itself, and charges each request its worst case in place of the
 * time that it took. Which accesses miss, and the cycles between them, do not depend on how long they take.
 */
export class PathAnalysis implements InstructionObserver, TreeObserver {
  private readonly clock: BlockClock;
  private readonly counts = { blocks: 0, fetches: 0, dataAccesses: 0 };
  private isMeasuring = false;
  private isInBlock = false;
  private waitedCycles = 0;
  private lastResponseAt = 0;
  /** The physical line that the prefetcher would fetch next, or -1 where the block has had no miss. */
  private nextLine = -1;

  constructor(private readonly timing: WcetTiming) {
    this.clock = new BlockClock(timing);
  }

  get requests(): number {
    return this.counts.fetches + this.counts.dataAccesses;
  }

  setMeasuring(on: boolean): void {
    if (on !== this.isMeasuring) this.endBlock();
    this.isMeasuring = on;
  }

  committed(ring: InstructionRing, slot: number): void {
    if (!this.isMeasuring) return;
    if (!this.isInBlock) this.counts.blocks++;
    this.isInBlock = true;
    const info = ring.info[slot];
    const branch: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
    const operation: Operation = info & Info.OperationMask;
    if (branch !== BranchKind.None || operation === Operation.Fence || operation === Operation.SystemCall)
      this.endBlock();
  }

  completed({ tag, line, releasedAt }: Packet, now: number): void {
    if (!this.isMeasuring) return;
    const { clock, counts } = this;
    if (this.timing.mode === 'full') clock.execute(releasedAt - this.lastResponseAt);
    this.lastResponseAt = now;
    this.waitedCycles += now - releasedAt;
    if ((tag as Side) === Side.Data) {
      counts.dataAccesses++;
      return clock.accessData(1);
    }
    counts.fetches++;
    // After a hit in the L1I, or at a page's end, the prefetcher is fetching another line than the one wanted.
    if (line !== this.nextLine) clock.restart();
    this.nextLine = line + 1;
    clock.fetch();
  }

  /** `cycles` is how long the observed run took. */
  estimate(cycles: number): PathEstimate {
    const { mode, access, plainAccess } = this.timing;
    const executionCycles = cycles - this.waitedCycles;
    const execution = mode === 'full' ? executionCycles : 0;
    const withoutCredit = execution + this.requests * access;
    return {
      ...this.counts,
      shortenedFetches: this.clock.shortenedFetches,
      executionCycles,
      withoutPrefetching: execution + this.requests * plainAccess,
      withoutCredit,
      withPrefetching: withoutCredit - this.clock.saving,
    };
  }

  private endBlock(): void {
    this.isInBlock = false;
    this.nextLine = -1;
  }
}
