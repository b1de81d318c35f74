import { Ring } from '../../../ports/instruction-ring.js';
import { MAX_GENERATE_ENTRIES, type BFetchThesisParameters } from './settings.js';

/** The key of a block whose start is not known. */
export const NO_BLOCK = 0;

/** Room for a full instruction ring of branches, and the retired blocks behind them. */
const LOG_MASK = 2 * Ring.Slots - 1;
/** From the look-ahead stage, through register look-up and mode generate, to the calculate stage. */
const STAGE_CYCLES = 3;

/**
 * The basic blocks from commit to the end of the walk, numbered in order by an int32 that wraps. The deque proper
 * is `generateEntries` of them: retired blocks stay until their room is needed, and fetched blocks that find no
 * room wait behind it, as their branches do in the core.
 */
export class GenerateDeque {
  /** The block whose instructions are retiring, the one being fetched, and the last that the walk has reached. */
  committing = 0;
  fetching = 0;
  newest = 0;

  private readonly keys = new Int32Array(LOG_MASK + 1);
  /** Of the branch that leads into the block: its sequence number once fetched, and its chance until then. */
  private readonly sequences = new Int32Array(LOG_MASK + 1);
  private readonly probabilities = new Float64Array(LOG_MASK + 1);
  private readonly readyCycles = new Float64Array(LOG_MASK + 1);
  /** With `sample=per-instance`: a bit for each unit that has a value in `samples`. */
  private readonly sampledUnits = new Uint16Array(LOG_MASK + 1);
  private readonly samples: Float64Array;
  private readonly capacity: number;
  private readonly units: number;

  constructor({ generateEntries, units, sample }: BFetchThesisParameters) {
    this.capacity = generateEntries;
    this.units = units;
    this.samples = new Float64Array(sample === 'shared' ? 0 : MAX_GENERATE_ENTRIES * units);
  }

  /** Blocks ahead of fetch. */
  get depth(): number {
    return (this.newest - this.fetching) | 0;
  }

  /** The chance that fetch will follow the walk to its end. */
  get pathConfidence(): number {
    let product = 1;
    for (let ahead = this.depth; ahead > 0; ahead--)
      product *= this.probabilities[(this.fetching + ahead) & LOG_MASK];
    return product;
  }

  hasRoomFor(block: number): boolean {
    return ((block - this.committing) | 0) < this.capacity;
  }

  keyOf(block: number): number {
    return this.keys[block & LOG_MASK];
  }

  /** The cycle from which the calculate stage may take a block. */
  readyCycleOf(block: number): number {
    return this.readyCycles[block & LOG_MASK];
  }

  push(key: number, probability: number, cycle: number): void {
    this.newest = (this.newest + 1) | 0;
    const slot = this.newest & LOG_MASK;
    this.keys[slot] = key;
    this.probabilities[slot] = probability;
    this.readyCycles[slot] = cycle + STAGE_CYCLES;
    this.sampledUnits[slot] = 0;
  }

  /** Fetch has entered the next block, by the branch with this sequence number. */
  fetchNext(sequence: number): void {
    this.fetching = (this.fetching + 1) | 0;
    this.sequences[this.fetching & LOG_MASK] = sequence;
  }

  /** The last fetched block before the branch with this sequence number. It may have retired. */
  blockClosedBy(sequence: number): number {
    let block = this.fetching;
    while (((block - this.committing) | 0) >= 0 && ((this.sequences[block & LOG_MASK] - sequence) | 0) >= 0)
      block = (block - 1) | 0;
    return block;
  }

  /** Takes fetch and the walk back to a block. */
  truncateAfter(block: number): void {
    this.fetching = this.newest = block;
  }

  /** A branch has committed, and with it the block that it closes. */
  retireUpTo(sequence: number): void {
    const { sequences } = this;
    while (
      this.committing !== this.fetching &&
      ((sequences[(this.committing + 1) & LOG_MASK] - sequence) | 0) <= 0
    )
      this.committing = (this.committing + 1) | 0;
  }

  /**
   * Which unretired instance of its code a block is, from 1. It is 0 if the deque holds no older instance, retired
   * or not, from which a running address could be forwarded.
   */
  iterationOf(block: number): number {
    const { keys } = this;
    const key = keys[block & LOG_MASK];
    const unretired = (block - this.committing) | 0;
    let older = 0;
    for (let back = 1; back <= unretired; back++) older += Number(keys[(block - back) & LOG_MASK] === key);
    if (older > 0) return older + 1;
    for (let back = unretired + 1; back < this.capacity; back++)
      if (keys[(block - back) & LOG_MASK] === key) return 1;
    return 0;
  }

  recordSample(block: number, unit: number, value: number): void {
    this.sampledUnits[block & LOG_MASK] |= 1 << unit;
    this.samples[(block & (MAX_GENERATE_ENTRIES - 1)) * this.units + unit] = value;
  }

  /** The register value with which a unit of the committing block was prefetched, or NaN. */
  committingSample(unit: number): number {
    const { committing } = this;
    if ((this.sampledUnits[committing & LOG_MASK] & (1 << unit)) === 0) return NaN;
    return this.samples[(committing & (MAX_GENERATE_ENTRIES - 1)) * this.units + unit];
  }
}
