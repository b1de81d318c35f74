import { lowestBit } from '../../../kernel/bits.js';
import type { PrefetchHost } from '../../prefetcher.js';
import { Offer, type CandidateQueue } from '../bfetch/candidate-queue.js';
import { countsOf, LastBucket, Source, type ThesisCounters } from './counters.js';
import type { GenerateDeque } from './generate-deque.js';
import type { MemoryHistory } from './memory-history.js';
import type { BFetchThesisParameters } from './settings.js';

const UNCOUNTED = -1;

/** The last stage: it unpacks each block's units into the prefetch deque, one address a cycle. */
export class Calculator {
  /** The block in hand or next to come, its next unit, and the addresses that it has given. */
  private block = 1;
  private unit = 0;
  private addresses = 0;

  // What is left of the unit in hand.
  private address = 0.5;
  private owesAddress = false;
  private mode = Source.Offset;
  private below = 0;
  private above = 0;
  private patternBelow = 0;
  private patternAbove = 0;
  private isHeldUp = false;

  private iteration = UNCOUNTED;
  private readonly regionMask: number;

  constructor(
    private readonly parameters: BFetchThesisParameters,
    private readonly host: PrefetchHost,
    private readonly deque: GenerateDeque,
    private readonly history: MemoryHistory,
    private readonly queue: CandidateQueue,
    private readonly counters: ThesisCounters,
  ) {
    this.regionMask = (1 << (parameters.regionLines >> 1)) - 1;
  }

  /** Cycles until it can move, or 0 if that takes another block or room in a deque. */
  get delay(): number {
    const { block, deque, queue } = this;
    if (((block - deque.newest) | 0) > 0 || !deque.hasRoomFor(block)) return 0;
    if (this.isHeldUp && queue.length === queue.size) return 0;
    return Math.max(1, deque.readyCycleOf(block) - this.host.cycle);
  }

  /** The blocks from this one on have been squashed. */
  squashFrom(block: number): void {
    if (((this.block - block) | 0) >= 0) this.moveTo(block);
  }

  /** The blocks before this one have retired. */
  skipTo(block: number): void {
    if (((this.block - block) | 0) < 0) this.moveTo(block);
    else this.iteration = UNCOUNTED;
  }

  step(): void {
    const { block, deque } = this;
    if (((block - deque.newest) | 0) > 0 || !deque.hasRoomFor(block)) return;
    if (deque.readyCycleOf(block) > this.host.cycle) return;
    const first = this.history.find(deque.keyOf(block));
    if (this.unit === 0) {
      this.counters.history.lookups++;
      if (first < 0) return this.moveTo((block + 1) | 0);
      this.counters.history.hits++;
    }
    if (!this.hasLinesLeft && this.hasUnitLeft(first)) this.takeUnit(first + this.unit);
    if (this.hasLinesLeft) this.offerNextLine();
    if (this.hasLinesLeft || this.hasUnitLeft(first)) return;
    this.counters.addressesPerBlock[Math.min(this.addresses, LastBucket.Addresses)]++;
    this.moveTo((block + 1) | 0);
  }

  private get hasLinesLeft(): boolean {
    return this.owesAddress || (this.below | this.above) !== 0;
  }

  private hasUnitLeft(first: number): boolean {
    return first >= 0 && this.unit < this.parameters.units && this.history.registers[first + this.unit] !== 0;
  }

  private moveTo(block: number): void {
    this.block = block;
    this.unit = this.addresses = this.below = this.above = 0;
    this.owesAddress = this.isHeldUp = false;
    this.iteration = UNCOUNTED;
  }

  private takeUnit(cell: number): void {
    const { history, deque, block } = this;
    const unit = this.unit++;
    this.owesAddress = true;
    this.below = this.patternBelow = history.below[cell];
    this.above = this.patternAbove = history.above[cell];
    if (history.loops[cell] === 1 && this.iteration === UNCOUNTED) this.iteration = deque.iterationOf(block);
    if (history.loops[cell] === 1 && this.iteration > 0) {
      const ahead = this.iteration - Number(history.hasJustLearnt(deque.keyOf(block), unit));
      this.mode = Source.Loop;
      this.address = history.loopAddress(cell, ahead);
      return;
    }
    const value = this.host.register(history.registers[cell]);
    if (this.parameters.sample === 'shared') history.samples[cell] = value;
    else deque.recordSample(block, unit, value);
    this.mode = Source.Offset;
    this.address = value + history.displacements[cell] + history.offsets[cell];
    this.below |= this.regionMask;
    this.above |= this.regionMask;
  }

  private offerNextLine(): void {
    if (this.owesAddress) {
      if (this.offer(0, this.mode)) this.owesAddress = false;
    } else if (this.below !== 0) {
      this.below = this.offerNearest(this.below, this.patternBelow, -1);
    } else {
      this.above = this.offerNearest(this.above, this.patternAbove, 1);
    }
  }

  /** Returns the lines that are left. */
  private offerNearest(lines: number, pattern: number, direction: number): number {
    const bit = lowestBit(lines);
    const source = (pattern & (1 << bit)) !== 0 ? Source.Pattern : Source.Region;
    return this.offer(direction * (bit + 1), source) ? lines & (lines - 1) : lines;
  }

  private offer(linesAway: number, source: Source): boolean {
    const { counters } = this;
    const result = this.queue.offer(this.address + linesAway * this.host.lineSize, this.block, source);
    this.isHeldUp = result === Offer.Full;
    if (this.isHeldUp) return false;
    this.addresses++;
    counters.candidates.identified++;
    countsOf(counters, source).identified++;
    if (result === Offer.Duplicate) counters.candidates.duplicate++;
    return true;
  }
}
