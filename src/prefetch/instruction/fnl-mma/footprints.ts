import { bitsFor } from '../../../kernel/bits.js';
import type { SourcedPrefetches } from '../sourced-prefetches.js';
import { RecentLines } from './recent-lines.js';
import type { FnlMmaParameters } from './settings.js';

/** FNL: remembers of each line whether the next was wanted soon after it. Its tables have no tags. */
export class Footprints {
  private readonly touched: Uint8Array;
  private readonly worth: Uint8Array;
  private readonly mask: number;
  private readonly followed: RecentLines;
  private nextToAge = 0;
  /** Grows by the entries at each shadow miss, and pays a period for each one aged. */
  private ageCredit = 0;

  constructor(
    private readonly parameters: FnlMmaParameters,
    private readonly prefetches: SourcedPrefetches,
  ) {
    const { footprintEntries, fnlFilterSets, fnlFilterWays, tagBits } = parameters;
    this.touched = new Uint8Array(footprintEntries);
    this.worth = new Uint8Array(footprintEntries);
    this.mask = footprintEntries - 1;
    this.followed = new RecentLines(fnlFilterSets, fnlFilterWays, tagBits);
  }

  static storageBits(parameters: FnlMmaParameters): number {
    const { footprintEntries, worthMax, fnlFilterSets, fnlFilterWays, tagBits } = parameters;
    const filter = RecentLines.storageBits(fnlFilterSets, fnlFilterWays, tagBits);
    return footprintEntries * (1 + bitsFor(worthMax + 1)) + filter;
  }

  /** Learns from a shadow miss. `hit` is what the real cache said. */
  learn(line: number, hit: boolean): void {
    const { touched, worth } = this;
    const before = (line - 1) & this.mask;
    touched[line & this.mask] = 1;
    const isNeedless = this.parameters.updated && hit && worth[before] === 0;
    if (touched[before] === 1 && !isNeedless) worth[before] = this.parameters.worthMax;
    this.age();
  }

  isWorthFollowing(line: number): boolean {
    return this.worth[line & this.mask] > 0;
  }

  /** Asks for the chain of next lines after one that is worth following. */
  follow(line: number, source: number): void {
    const { depth } = this.parameters;
    // The chain of the line before has covered all of this one but its end.
    const firstNew = this.followed.has((line - 1) | 0) ? depth : 1;
    for (let ahead = 1; ahead <= depth; ahead++) {
      if (ahead >= firstNew) this.prefetches.request(line + ahead, source);
      if (!this.isWorthFollowing(line + ahead)) break;
    }
    this.markFollowed(line);
  }

  markFollowed(line: number): void {
    this.followed.push(line | 0);
  }

  private age(): void {
    const { touched, worth } = this;
    const { agePeriod } = this.parameters;
    for (this.ageCredit += worth.length; this.ageCredit >= agePeriod; this.ageCredit -= agePeriod) {
      const entry = this.nextToAge;
      if (touched[entry] === 1 && worth[entry] > 0) worth[entry]--;
      touched[entry] = 0;
      this.nextToAge = (entry + 1) & this.mask;
    }
  }
}
