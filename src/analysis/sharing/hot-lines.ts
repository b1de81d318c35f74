import { Filter, filterIndex } from '../../core/memory-tap.js';
import { newHistory, type LineHistory } from './line-history.js';

const enum Table {
  SetBits = 10,
  Ways = 4,
}

/**
 * The lines that are followed. A newcomer replaces the coldest line of its set and inherits its heat, so
 * a line with over a quarter of its set's invalidations always has a place: the Space-Saving algorithm of
 * Metwally, Agrawal and El Abbadi (2005).
 */
export class HotLines {
  /** How many followed lines have each `filterIndex`. */
  readonly filter = new Uint8Array(1 << Filter.Bits);
  /** By place in `lines`. */
  readonly histories = new Map<number, LineHistory>();
  replaced = 0;
  private readonly lines = new Int32Array(Table.Ways << Table.SetBits).fill(-1);

  get capacity(): number {
    return this.lines.length;
  }

  /** -1 if the line is not followed. */
  placeOf(line: number): number {
    const first = firstPlaceOf(line);
    for (let place = first; place < first + Table.Ways; place++) {
      if (this.lines[place] === line) return place;
    }
    return -1;
  }

  /** Returns the line's place. */
  admit(line: number): number {
    const first = firstPlaceOf(line);
    let coldest = first;
    for (let place = first + 1; place < first + Table.Ways; place++) {
      if (this.heatAt(place) < this.heatAt(coldest)) coldest = place;
    }
    if (this.lines[coldest] >= 0) {
      this.filter[filterIndex(this.lines[coldest])]--;
      this.replaced++;
    }
    const history = newHistory(this.heatAt(coldest));
    this.lines[coldest] = line;
    this.filter[filterIndex(line)]++;
    this.histories.set(coldest, history);
    return coldest;
  }

  private heatAt(place: number): number {
    return this.histories.get(place)?.heat ?? 0;
  }
}

function firstPlaceOf(line: number): number {
  return (filterIndex(line) >> (Filter.Bits - Table.SetBits)) * Table.Ways;
}
