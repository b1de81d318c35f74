import { bitsFor } from '../../../kernel/bits.js';
import type { Random } from '../../../kernel/random.js';
import { MissAheadTable } from './miss-ahead-table.js';
import type { RecentLines } from './recent-lines.js';
import { versionOf, type FnlMmaParameters } from './settings.js';

const enum Line {
  None = -1,
}

/** The latest shadow misses that are remembered. */
function historyLength({ distAhead, updated, pathDistance }: FnlMmaParameters): number {
  return distAhead + 1 + (updated ? pathDistance : 0);
}

/** MMA. Each shadow miss calls `predict`, then perhaps `train`, then `remember`. */
export class MissAhead {
  /** Whether the latest prediction came from a path key. */
  usedPath = false;
  private readonly table: MissAheadTable;
  private readonly predictions: Float64Array;
  private oldestPrediction = 0;
  /** A ring of the keys of past shadow misses, and of the line, confident or not, that each found. */
  private readonly keys: Int32Array;
  private readonly offers: Float64Array;
  private next = 0;
  private remembered = 0;
  private offer: number = Line.None;

  constructor(
    private readonly parameters: FnlMmaParameters,
    private readonly shadow: RecentLines,
    random: Random,
  ) {
    this.table = new MissAheadTable(parameters, random);
    this.predictions = new Float64Array(versionOf(parameters).mmaFilter).fill(Line.None);
    this.keys = new Int32Array(historyLength(parameters));
    this.offers = new Float64Array(this.keys.length);
  }

  static storageBits(parameters: FnlMmaParameters, lineBits: number): number {
    const { aheadEntries, aheadTagBits, distAhead, updated } = parameters;
    const { aheadWays, mmaFilter } = versionOf(parameters);
    const indexBits = bitsFor(aheadEntries / aheadWays);
    const keyBits = indexBits + Math.max(indexBits, aheadTagBits);
    const history = historyLength(parameters) * keyBits + (updated ? (distAhead + 1) * lineBits : 0);
    return MissAheadTable.storageBits(parameters, lineBits) + mmaFilter * lineBits + history;
  }

  justPredicted(line: number): boolean {
    const { predictions } = this;
    for (let i = 0; i < predictions.length; i++) if (predictions[i] === line) return true;
    return false;
  }

  /** The line to prefetch, or -1. */
  predict(key: number): number {
    const { updated, pathDistance } = this.parameters;
    this.usedPath = updated && this.lookUp(this.pathKey(key, pathDistance - 1));
    if (!this.usedPath && !this.lookUp(key)) return Line.None;
    this.predictions[this.oldestPrediction] = this.offer;
    this.oldestPrediction = (this.oldestPrediction + 1) % this.predictions.length;
    return this.offer;
  }

  /** Links a line that missed to its trigger. False if the table had no room. */
  train(line: number): boolean {
    const { distAhead, updated, pathDistance } = this.parameters;
    if (this.remembered <= distAhead) return true;
    const trigger = this.placeOf(distAhead);
    const hadRoom = this.table.train(this.keys[trigger], line);
    const offer = this.offers[trigger];
    if (updated && offer !== Line.None && offer !== line)
      this.table.train(this.pathKey(this.keys[trigger], distAhead + pathDistance), line);
    return hadRoom;
  }

  remember(key: number): void {
    this.keys[this.next] = key;
    this.offers[this.next] = this.offer;
    this.next = (this.next + 1) % this.keys.length;
    if (this.remembered < this.keys.length) this.remembered++;
  }

  /** Sets `offer`, and returns whether to prefetch it. */
  private lookUp(key: number): boolean {
    const { table } = this;
    const slot = table.find(key);
    this.offer = slot < 0 ? Line.None : table.lines[slot];
    if (slot < 0 || table.confident[slot] === 0 || this.justPredicted(this.offer)) return false;
    return !(this.parameters.skipShadowed && this.shadow.has(this.offer | 0));
  }

  private pathKey(key: number, age: number): number {
    return key ^ (this.keys[this.placeOf(age)] << 1);
  }

  /** The newest has age 0. */
  private placeOf(age: number): number {
    return (this.next - 1 - age + this.keys.length) % this.keys.length;
  }
}
