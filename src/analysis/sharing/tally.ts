/** Coherence misses, and the cycles for which they were outstanding. */
export interface Tally {
  trueMisses: number;
  falseMisses: number;
  missCycles: number;
}

/** The misses of one instruction. */
export interface Site extends Tally {
  /** What it last missed on. */
  address: number;
}

export function emptyTally(): Tally {
  return { trueMisses: 0, falseMisses: 0, missCycles: 0 };
}

export function missesOf({ trueMisses, falseMisses }: Tally): number {
  return trueMisses + falseMisses;
}

export function addTally(sum: Tally, part: Tally, times = 1): void {
  sum.trueMisses += times * part.trueMisses;
  sum.falseMisses += times * part.falseMisses;
  sum.missCycles += times * part.missCycles;
}

/** Adds to an instruction's tally, unless it is new and the table is full. */
export function addToSite(sites: Map<number, Site>, limit: number, pc: number, misses: Site): void {
  const site = sites.get(pc);
  if (site !== undefined) {
    addTally(site, misses);
    site.address = misses.address;
  } else if (sites.size < limit) sites.set(pc, { ...misses });
}
