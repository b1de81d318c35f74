import { emptyTally, type Site, type Tally } from './tally.js';

/** Misses that count as false sharing unless the core goes on to need what another core did. */
export interface OpenMiss {
  /** More than one if the line was taken away again before any use. */
  count: number;
  cycles: number;
  /** The first access to use the line; the PC is -1 until there is one. */
  pc: number;
  address: number;
}

/** One core's dealings with one line. A mask has a bit for each byte, 32 to a word. */
export interface Sharer {
  core: number;
  /** Whether another core's write has taken the line, and it has not come back. */
  hasLost: boolean;
  /** Whether it has gained the line while that was followed, so that `used` is complete. */
  isKnown: boolean;
  /** What others have written and this core has not yet needed. */
  unseen: number[];
  /** What it has touched and no other core has overwritten since. */
  used: number[];
  /** The miss that brought the data back. */
  refetch: OpenMiss;
  /** The miss that only took other cores' copies away. */
  upgrade: OpenMiss;
  misses: number;
  /** The times that it took the line from others in order to write. */
  takeovers: number;
}

export interface LineHistory {
  /** Its claim to a place in the table. */
  heat: number;
  invalidations: number;
  /** Whether the write under way has taken the line from a core whose accesses are known. */
  hasKnownVictim: boolean;
  sharers: Sharer[];
  tally: Tally;
  /** By PC. */
  sites: Map<number, Site>;
  /** Misses by the virtual address that was wanted. */
  addresses: Map<number, number>;
}

export function newHistory(heat: number): LineHistory {
  return {
    heat,
    invalidations: 0,
    hasKnownVictim: false,
    sharers: [],
    tally: emptyTally(),
    sites: new Map(),
    addresses: new Map(),
  };
}

export function sharerOf({ sharers }: LineHistory, core: number, lineSize: number): Sharer {
  for (let i = 0; i < sharers.length; i++) if (sharers[i].core === core) return sharers[i];
  const mask = (): number[] => new Array<number>(Math.ceil(lineSize / 32)).fill(0);
  const noMiss = (): OpenMiss => ({ count: 0, cycles: 0, pc: -1, address: 0 });
  const sharer = {
    core,
    hasLost: false,
    isKnown: false,
    unseen: mask(),
    used: mask(),
    refetch: noMiss(),
    upgrade: noMiss(),
    misses: 0,
    takeovers: 0,
  };
  sharers.push(sharer);
  return sharer;
}
