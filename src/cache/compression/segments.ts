import type { CounterOwner } from '../../kernel/statistics.js';
import type { Bus, Context } from '../../ports/context.js';

/** Who holds the half-line segments of each set. Any free ones will do, so only their number is kept. */
export class Segments implements CounterOwner {
  /** By set. */
  readonly lineCounts: Uint16Array;
  private readonly taken: Uint16Array;
  /** By slot: 1, 2, or 0 without a line. */
  private readonly held: Uint8Array;
  private readonly counters = { lineCycles: 0, segmentCycles: 0 };
  private readonly bus: Bus;
  private allLines = 0;
  private allTaken = 0;
  private settledAt = 0;

  /** A set has as many segments as tags. */
  constructor(
    context: Context,
    name: string,
    slots: number,
    private readonly perSet: number,
  ) {
    this.bus = context.bus;
    this.lineCounts = new Uint16Array(slots / perSet);
    this.taken = new Uint16Array(slots / perSet);
    this.held = new Uint8Array(slots);
    context.statistics.add(name, this.counters, this);
  }

  freeIn(set: number): number {
    return this.perSet - this.taken[set];
  }

  heldBy(slot: number): number {
    return this.held[slot];
  }

  assign(slot: number, count: number): void {
    this.settleCounters();
    const set = (slot / this.perSet) | 0;
    const moreSegments = count - this.held[slot];
    const moreLines = Math.sign(count) - Math.sign(this.held[slot]);
    this.held[slot] = count;
    this.taken[set] += moreSegments;
    this.allTaken += moreSegments;
    this.lineCounts[set] += moreLines;
    this.allLines += moreLines;
  }

  settleCounters(): void {
    const cycles = this.bus.now - this.settledAt;
    this.counters.lineCycles += this.allLines * cycles;
    this.counters.segmentCycles += this.allTaken * cycles;
    this.settledAt = this.bus.now;
  }
}
