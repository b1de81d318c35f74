/** The bits of mmap's `prot`. */
export const enum Protection {
  None = 0,
  Read = 1,
  Write = 2,
  ReadWrite = 3,
  Execute = 4,
}

export interface Region {
  readonly start: number;
  readonly end: number;
  /** `Protection` bits. */
  readonly protection: number;
}

/** Which addresses are mapped, and how. Its cost depends on the number of regions, not on their size. */
export class AddressMap {
  /** Sorted and disjoint; neighbours with equal protection are merged. */
  readonly regions: Region[] = [];

  at(address: number): Region | undefined {
    const region = this.regions.at(this.firstEndingAfter(address));
    return region !== undefined && region.start <= address ? region : undefined;
  }

  overlapping(start: number, end: number): Region[] {
    const first = this.firstEndingAfter(start);
    let last = first;
    while (last < this.regions.length && this.regions[last].start < end) last++;
    return this.regions.slice(first, last);
  }

  /** Gives a range one protection, or with null unmaps it. */
  assign(start: number, end: number, protection: number | null): void {
    if (start >= end) return;
    const touching = this.overlapping(start - 1, end + 1);
    const pieces = [
      ...touching.map((region) => ({ ...region, end: Math.min(region.end, start) })),
      ...(protection === null ? [] : [{ start, end, protection }]),
      ...touching.map((region) => ({ ...region, start: Math.max(region.start, end) })),
    ];
    const merged: Region[] = [];
    for (const piece of pieces) {
      if (piece.start >= piece.end) continue;
      const previous = merged.at(-1);
      if (previous?.end === piece.start && previous.protection === piece.protection) {
        merged[merged.length - 1] = { ...previous, end: piece.end };
      } else {
        merged.push(piece);
      }
    }
    this.regions.splice(this.firstEndingAfter(start - 1), touching.length, ...merged);
  }

  private firstEndingAfter(address: number): number {
    let low = 0;
    let high = this.regions.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.regions[middle].end > address) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
