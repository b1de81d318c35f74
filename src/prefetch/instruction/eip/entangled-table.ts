import { bitsFor } from '../../../kernel/bits.js';
import { SlotIndex } from '../../tables/slot-index.js';
import type { EipParameters } from './settings.js';

/** `line` rounded down to a multiple of `span`, which may exceed 32 bits. */
function floorTo(line: number, span: number): number {
  return Math.floor(line / span) * span;
}

/**
 * For each head, the size of its block and its destinations. In mode n, n destinations share the entry's bits,
 * and take the rest of their address from the source.
 */
export class EntangledTable {
  readonly sizes: Uint8Array;
  /** Each entry has `destinations` adjacent pairs; confidence 0 marks a free one. */
  private readonly confidences: Uint8Array;
  private readonly lines: Float64Array;
  /** The highest mode that can express each pair. */
  private readonly pairModes: Uint8Array;
  private readonly modes: Uint8Array;
  /** By mode, the aligned lines around its source that a destination can reach. */
  private readonly reach: Float64Array;
  /** The bits of the set and of the tag. */
  private readonly keys: Float64Array;
  private readonly keySpan: number;
  private readonly index: SlotIndex;
  private readonly nextWay: Uint8Array;
  private readonly pairs: number;
  private readonly fullConfidence: number;

  constructor(private readonly parameters: EipParameters) {
    const { sets, ways, tagBits, destinations, destinationBits, confidenceBits } = parameters;
    const entries = sets * ways;
    this.pairs = destinations;
    this.sizes = new Uint8Array(entries);
    this.modes = new Uint8Array(entries);
    this.confidences = new Uint8Array(entries * destinations);
    this.pairModes = new Uint8Array(entries * destinations);
    this.lines = new Float64Array(entries * destinations);
    this.reach = Float64Array.from(
      { length: destinations + 1 },
      (_, mode) => 2 ** (Math.floor(destinationBits / mode) - confidenceBits),
    );
    this.keys = new Float64Array(entries);
    this.keySpan = sets * 2 ** tagBits;
    this.index = new SlotIndex(entries);
    this.nextWay = new Uint8Array(sets);
    this.fullConfidence = (1 << confidenceBits) - 1;
  }

  static storageBits({ sets, ways, tagBits, maxSize, destinations, destinationBits }: EipParameters): number {
    const entry = tagBits + bitsFor(maxSize + 1) + bitsFor(destinations) + destinationBits;
    return sets * (ways * entry + bitsFor(ways));
  }

  /** The entry of a line, or -1. */
  find(line: number): number {
    const key = line - floorTo(line, this.keySpan);
    let entry = this.index.find(key | 0);
    while (entry >= 0 && this.keys[entry] !== key) entry = this.index.findNext(entry);
    return entry;
  }

  sizeOf(line: number): number {
    const entry = this.find(line);
    return entry < 0 ? 0 : this.sizes[entry];
  }

  /** Returns the size now recorded, which never shrinks. */
  recordSize(head: number, size: number): number {
    const entry = this.claim(head);
    return (this.sizes[entry] = Math.max(this.sizes[entry], Math.min(size, this.parameters.maxSize)));
  }

  /** The nth destination in the entry that `source` found, or -1. */
  destination(entry: number, n: number, source: number): number {
    const pair = entry * this.pairs + n;
    if (this.confidences[pair] === 0) return -1;
    const reach = this.reach[this.modes[entry]];
    return floorTo(source, reach) + (this.lines[pair] - floorTo(this.lines[pair], reach));
  }

  /** The highest mode in which `source` can name `line`; 0 if there is none. */
  modeFor(source: number, line: number): number {
    let mode = this.pairs;
    while (mode > 0 && floorTo(source, this.reach[mode]) !== floorTo(line, this.reach[mode])) mode--;
    return mode;
  }

  /** Whether the entry holds `line`, or could without losing another destination. */
  hasRoom(entry: number, source: number, line: number): boolean {
    return this.pairOf(entry, line) >= 0 || this.modeWith(entry, this.modeFor(source, line)) > 0;
  }

  /** Pairs two lines that some mode can join, at full confidence. Returns how many destinations made way. */
  entangle(source: number, line: number): number {
    const { confidences } = this;
    const entry = this.claim(source);
    let pair = this.pairOf(entry, line);
    let displaced = 0;
    if (pair < 0) {
      const ownMode = this.modeFor(source, line);
      for (; this.modeWith(entry, ownMode) === 0; displaced++) confidences[this.weakestPair(entry)] = 0;
      this.modes[entry] = this.modeWith(entry, ownMode);
      pair = confidences.indexOf(0, entry * this.pairs);
      this.lines[pair] = line;
      this.pairModes[pair] = ownMode;
    }
    confidences[pair] = this.fullConfidence;
    return displaced;
  }

  /** Moves the confidence of a pair by one. False if the pair is gone. */
  judge(entry: number, line: number, wasUsed: boolean): boolean {
    const pair = this.pairOf(entry, line);
    if (pair < 0) return false;
    this.confidences[pair] = Math.min(this.fullConfidence, this.confidences[pair] + (wasUsed ? 1 : -1));
    return true;
  }

  private pairOf(entry: number, line: number): number {
    for (let pair = entry * this.pairs; pair < (entry + 1) * this.pairs; pair++)
      if (this.confidences[pair] > 0 && this.lines[pair] === line) return pair;
    return -1;
  }

  /** The entry's mode with one more destination; 0 if they would not all fit. */
  private modeWith(entry: number, newMode: number): number {
    let mode = newMode;
    let count = 1;
    for (let pair = entry * this.pairs; pair < (entry + 1) * this.pairs; pair++) {
      if (this.confidences[pair] === 0) continue;
      count++;
      mode = Math.min(mode, this.pairModes[pair]);
    }
    return count <= mode ? mode : 0;
  }

  private weakestPair(entry: number): number {
    const { confidences } = this;
    let weakest = -1;
    for (let pair = entry * this.pairs; pair < (entry + 1) * this.pairs; pair++)
      if (confidences[pair] > 0 && (weakest < 0 || confidences[pair] < confidences[weakest])) weakest = pair;
    return weakest;
  }

  private claim(line: number): number {
    const known = this.find(line);
    if (known >= 0) return known;
    const { sets, ways } = this.parameters;
    const set = line & (sets - 1);
    const entry = set * ways + this.nextWay[set];
    this.nextWay[set] = (this.nextWay[set] + 1) % ways;
    this.keys[entry] = line - floorTo(line, this.keySpan);
    this.index.set(entry, this.keys[entry] | 0);
    this.sizes[entry] = 0;
    this.confidences.fill(0, entry * this.pairs, (entry + 1) * this.pairs);
    return entry;
  }
}
