import { InvariantError } from '../kernel/errors.js';
import type { CounterOwner } from '../kernel/statistics.js';
import type { Context } from '../ports/context.js';

/** What a cache remembers, with a line or an MSHR, about a prefetch that no demand has used yet. */
export const enum PrefetchMark {
  None,
  /** Issued before the measured region: prefetchers still see it, but the ledger's sum does not. */
  Earlier,
  Counted,
}

/** Who brought a line in: the core, and above it the prefetcher's place in its cache's ledger. */
export const enum Owner {
  CoreMask = 63,
  PlaceShift = 6,
  Places = 1024,
}

/** What is kept with each line of a cache, or with each MSHR. */
export class PrefetchNotes {
  readonly marks: Uint8Array;
  readonly owners: Uint16Array;
  readonly metadata: Int32Array;
  /** Whether a prefetch of a cache above has taken the marked line. */
  readonly passedUp: Uint8Array;

  constructor(entries: number) {
    this.passedUp = new Uint8Array(entries);
    this.marks = new Uint8Array(entries);
    this.owners = new Uint16Array(entries);
    this.metadata = new Int32Array(entries);
  }

  set(entry: number, mark: PrefetchMark, owner: number, metadata: number): void {
    this.marks[entry] = mark;
    this.owners[entry] = owner;
    this.metadata[entry] = metadata;
    this.passedUp[entry] = 0;
  }

  copy(entry: number, from: PrefetchNotes, fromEntry: number): void {
    this.set(entry, from.marks[fromEntry], from.owners[fromEntry], from.metadata[fromEntry]);
    this.passedUp[entry] = from.passedUp[fromEntry];
  }
}

/**
 * Kept by the cache, not the prefetcher. Every prefetch ends in one bucket:
 * `issued = timely + late + useless + dropped + unresolved`.
 */
export const enum Bucket {
  /** Proposed by a prefetcher. */
  Requested,
  /** Absent from the cache, and sent to the next level. */
  Issued,
  Timely,
  Late,
  /** Evicted or invalidated unused. */
  Useless,
  /** Cancelled below this cache. */
  Dropped,
  /** In flight, or resident and unused: counted from the marks, not worked out from the others. */
  Unresolved,
  /** Outside the sum: prefetches from before the measured region that were resolved within it. */
  EarlierUsed,
  EarlierUseless,
  /** Of the useless and unresolved: taken by a prefetch of a cache above, whose ledger tells the line's fate. */
  PassedUp,
  /** Of those, the useless. */
  PassedUpUseless,
  /** Of the useless: fetched without probing, while the cache held the line. */
  Duplicate,
  /** Of the useless: taken by another core's write. */
  Invalidated,
  Count,
}

const BUCKET_NAMES = [
  'requested',
  'issued',
  'timely',
  'late',
  'useless',
  'dropped',
  'unresolved',
  'earlierUsed',
  'earlierUseless',
  'passedUp',
  'passedUpUseless',
  'duplicates',
  'invalidated',
] as const;

export type Ledger = Record<(typeof BUCKET_NAMES)[number], number>;

export function newLedger(): Ledger {
  return Object.fromEntries(BUCKET_NAMES.map((name) => [name, 0])) as Ledger;
}

export function isBalanced(
  ledger: Pick<Ledger, 'issued' | 'timely' | 'late' | 'useless' | 'dropped' | 'unresolved'>,
): boolean {
  return ledger.issued === ledger.timely + ledger.late + ledger.useless + ledger.dropped + ledger.unresolved;
}

export interface LedgerBookOptions {
  name: string;
  /** The cache's first prefetchers. One place after them is for prefetches that other caches aim here. */
  prefetchers: readonly string[];
  /** Null for a private cache. */
  shared: { cores: number; bank: number } | null;
  notes: readonly PrefetchNotes[];
}

/** One cache's ledger, kept by owner and reported in total, by prefetcher and, in the LLC, by core and bank. */
export class LedgerBook implements CounterOwner {
  private counts: Float64Array;
  private readonly cores: number;
  private readonly coreMask: number;
  private readonly total = newLedger();
  /** Null at the place of hints. */
  private readonly byPlace: (Ledger | null)[];
  private readonly byCore: Ledger[];

  constructor(
    private readonly context: Context,
    private readonly options: LedgerBookOptions,
  ) {
    const { statistics } = context;
    const { name, prefetchers, shared } = options;
    this.cores = shared?.cores ?? 1;
    this.coreMask = shared === null ? 0 : Owner.CoreMask;
    this.counts = new Float64Array((prefetchers.length + 1) * this.cores * Bucket.Count);
    statistics.add(`${name}.prefetch`, this.total, this);
    this.byPlace = [...this.ledgersFor(prefetchers), null];
    this.byCore = Array.from({ length: shared?.cores ?? 0 }, (_, core) =>
      statistics.add(`${name}.core${core}.prefetch`, newLedger()),
    );
    if (shared !== null) statistics.add(`${name}.bank${shared.bank}.prefetch`, this.total);
  }

  /** Gives further prefetchers places of their own, and returns the first. The earlier places stay. */
  addPlaces(prefetchers: readonly string[]): number {
    const first = this.byPlace.length;
    this.byPlace.push(...this.ledgersFor(prefetchers));
    const counts = new Float64Array(this.byPlace.length * this.cores * Bucket.Count);
    counts.set(this.counts);
    this.counts = counts;
    return first;
  }

  count(owner: number, bucket: Bucket): void {
    this.counts[this.firstOf(owner) + bucket]++;
  }

  settleCounters(): void {
    const { total, byPlace, byCore } = this;
    const counts = this.counts.slice();
    for (const { marks, owners, passedUp } of this.options.notes) {
      for (let i = 0; i < marks.length; i++) {
        if (marks[i] !== PrefetchMark.Counted) continue;
        const first = this.firstOf(owners[i]);
        counts[first + Bucket.Unresolved]++;
        counts[first + Bucket.PassedUp] += passedUp[i];
      }
    }
    const ledgers = [total, ...byPlace, ...byCore].filter((ledger) => ledger !== null);
    for (const ledger of ledgers) for (const name of BUCKET_NAMES) ledger[name] = 0;
    counts.forEach((count, at) => {
      if (count === 0) return;
      const account = Math.floor(at / Bucket.Count);
      const parts = [total, byPlace.at(Math.floor(account / this.cores)), byCore.at(account % this.cores)];
      for (const ledger of parts) if (ledger) ledger[BUCKET_NAMES[at % Bucket.Count]] += count;
    });
    const broken = this.context.check && ledgers.find((ledger) => !isBalanced(ledger));
    if (!broken) return;
    throw new InvariantError(
      `the prefetch ledger of ${this.options.name} does not add up: ${JSON.stringify(broken)}`,
    );
  }

  countersReset(): void {
    this.counts.fill(0);
    for (const { marks } of this.options.notes) {
      for (let i = 0; i < marks.length; i++)
        if (marks[i] === PrefetchMark.Counted) marks[i] = PrefetchMark.Earlier;
    }
  }

  private ledgersFor(prefetchers: readonly string[]): Ledger[] {
    const { context, options } = this;
    return prefetchers.map((each) =>
      context.statistics.add(`${options.name}.prefetcher.${each}.prefetch`, newLedger()),
    );
  }

  private firstOf(owner: number): number {
    return ((owner >> Owner.PlaceShift) * this.cores + (owner & this.coreMask)) * Bucket.Count;
  }
}
