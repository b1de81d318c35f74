import type { LineTranslator } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import { isDemand, Origin, type Message } from '../ports/message.js';
import type { PrefetchEngine } from './engine.js';
import { Access, Eviction, Fill } from './events.js';
import { Bucket, LedgerBook, Owner, PrefetchMark, PrefetchNotes } from './ledger.js';
import { Occupancy } from './occupancy.js';
import type { PrefetchUnit } from './prefetch-unit.js';
import { EvictionCause } from './prefetcher.js';
import type { CacheWatcher } from './throttle/throttle.js';

export interface RecorderOptions {
  /** The prefix of its statistics. */
  name: string;
  /** The core, or for the LLC the bank. */
  index: number;
  isShared: boolean;
  cores: number;
  lineSize: number;
  slots: number;
  mshrs: number;
  /** Not 0 only for one that is made in mid-run. */
  mshrsInUse: number;
  prefetchers: readonly string[];
}

/**
 * Follows each prefetch of one cache or bank to its end in the ledger, and shows the cache's events to its
 * prefetchers and watchers.
 */
export class PrefetchRecorder {
  readonly book: LedgerBook;
  readonly occupancy: Occupancy;
  readonly access: Access;
  readonly watchers: CacheWatcher[] = [];
  /** For each core, the engines that see its events, by their place in the stack. */
  readonly stacks: PrefetchEngine[][];
  /** The place in the ledger of each stack's first engine. Lower ones are of hints and retired engines. */
  firstPlace = 0;
  /** Demands by core; the caches of a level share it. */
  demands: Float64Array;
  translator: LineTranslator | null = null;
  private readonly index: number;
  private readonly lines: PrefetchNotes;
  private readonly mshrs: PrefetchNotes;
  private readonly beganAsPrefetch: Uint8Array;
  private readonly fill = new Fill();
  private readonly eviction = new Eviction();

  constructor(
    private readonly context: Context,
    private readonly unit: PrefetchUnit,
    { name, index, isShared, cores, lineSize, slots, mshrs, mshrsInUse, prefetchers }: RecorderOptions,
  ) {
    this.index = index;
    this.lines = new PrefetchNotes(slots);
    this.mshrs = new PrefetchNotes(mshrs);
    this.beganAsPrefetch = new Uint8Array(mshrs);
    this.occupancy = new Occupancy(mshrs, mshrsInUse, context.bus.now);
    // What the cache holds already is its own core's. The LLC has kept no record, and takes it for core 0's.
    if (!isShared) for (const { owners } of [this.lines, this.mshrs]) owners.fill(index);
    const shared = isShared ? { cores, bank: index } : null;
    this.book = new LedgerBook(context, { name, prefetchers, shared, notes: [this.lines, this.mshrs] });
    this.access = new Access(lineSize);
    this.access.core = isShared ? 0 : index;
    this.access.pc = 0;
    this.stacks = new Array<PrefetchEngine[]>(cores).fill([]);
    this.demands = new Float64Array(cores);
  }

  /** Whether an MSHR holds a prefetch of this cache that no demand has joined. */
  isUnclaimed(mshr: number): boolean {
    return this.mshrs.marks[mshr] !== PrefetchMark.None;
  }

  holdsUnused(slot: number): boolean {
    return this.lines.marks[slot] !== PrefetchMark.None;
  }

  /** An MSHR was taken for something other than a prefetch of this cache. */
  missed(mshr: number, core: number): void {
    this.mshrs.set(mshr, PrefetchMark.None, core, 0);
    this.beganAsPrefetch[mshr] = 0;
    this.occupancy.change(1, this.context.bus.now);
  }

  issued(mshr: number, { tag: owner, metadata, core }: Message): void {
    this.mshrs.set(mshr, PrefetchMark.Counted, owner, metadata);
    this.beganAsPrefetch[mshr] = 1;
    this.occupancy.change(1, this.context.bus.now);
    this.book.count(owner, Bucket.Issued);
    this.context.feedback.prefetchesIssued[core]++;
    const engine = this.engineOf(owner);
    if (engine === null) return;
    engine.outcomes.issued++;
    engine.outcomes.inFlight++;
  }

  /** An MSHR was freed with no line to show for it. */
  abandoned(mshr: number): void {
    const { marks, owners } = this.mshrs;
    if (marks[mshr] === PrefetchMark.Counted) this.book.count(owners[mshr], Bucket.Dropped);
    this.release(mshr);
    this.unit.resume();
  }

  /** A prefetch has brought a line that the cache holds already. */
  duplicated(mshr: number): void {
    const { marks, owners } = this.mshrs;
    if (marks[mshr] === PrefetchMark.Counted) {
      this.book.count(owners[mshr], Bucket.Useless);
      this.book.count(owners[mshr], Bucket.Duplicate);
    }
    this.release(mshr);
    this.unit.resume();
  }

  /** An access found its line in `slot`, if only read-only. */
  found(cause: Message, slot: number, hit: boolean, merged: boolean): void {
    this.accessed(cause, this.lines, slot, hit, merged);
  }

  notFound(cause: Message, mshr: number, merged: boolean): void {
    this.accessed(cause, this.mshrs, mshr, false, merged);
  }

  /** A line came in other than by a fill. */
  written(slot: number, core: number): void {
    this.lines.owners[slot] = core;
  }

  /** `victim` is the line that `evicted` was last told of, or -1. */
  filled(reply: Message, slot: number, latency: number, victim: number): void {
    const { fill, mshrs, watchers } = this;
    const mshr = reply.tag;
    const owner = mshrs.owners[mshr];
    const metadata = mshrs.metadata[mshr];
    // An upgrade of a prefetched line settled it when it missed; only a racing copy can still be marked.
    this.resolveUnused(slot);
    this.lines.copy(slot, mshrs, mshr);
    this.release(mshr);
    fill.line = this.visibleLine(reply.line);
    fill.prefetched = this.beganAsPrefetch[mshr] === 1;
    fill.core = reply.core;
    fill.origin = reply.origin;
    fill.supplier = reply.supplier;
    fill.latency = latency;
    fill.victim = victim < 0 ? -1 : this.eviction.line;
    fill.victimUnused = victim >= 0 && this.eviction.unused;
    const stack = this.stacks[reply.core];
    for (let place = 0; place < stack.length; place++) {
      fill.own = fill.prefetched && place === this.placeOf(owner);
      fill.metadata = fill.own ? metadata : 0;
      this.enter(stack[place]).prefetcher.onFill?.(fill);
    }
    for (let i = 0; i < watchers.length; i++) watchers[i].onFill?.(fill, this.index);
    this.unit.resume();
  }

  evicted(line: number, slot: number, cause: EvictionCause): void {
    const { eviction, lines, watchers } = this;
    const owner = lines.owners[slot];
    eviction.line = this.visibleLine(line);
    eviction.cause = cause;
    if (cause === EvictionCause.Invalidation && lines.marks[slot] === PrefetchMark.Counted)
      this.book.count(owner, Bucket.Invalidated);
    eviction.unused = this.resolveUnused(slot);
    const stack = this.stacks[(this.fill.victimCore = owner & Owner.CoreMask)];
    for (let place = 0; place < stack.length; place++) {
      const isOwner = place === this.placeOf(owner);
      eviction.own = isOwner && eviction.unused;
      eviction.metadata = isOwner ? lines.metadata[slot] : 0;
      this.enter(stack[place]).prefetcher.onEviction?.(eviction);
    }
    for (let i = 0; i < watchers.length; i++) watchers[i].onEviction?.(eviction, this.index);
  }

  /** The line that `evicted` was last told of did not make room enough. It stands until `forgetOtherVictim`. */
  keepOtherVictim(): void {
    this.fill.otherVictim = this.eviction.line;
    this.fill.otherVictimUnused = this.eviction.unused;
  }

  forgetOtherVictim(): void {
    this.fill.otherVictim = -1;
  }

  /** A line goes from the prefetch buffer into the cache. */
  moved(from: number, to: number): void {
    const { lines } = this;
    lines.copy(to, lines, from);
    lines.marks[from] = PrefetchMark.None;
  }

  /** Where a watcher wants a core's prefetch in the LRU stack, or -1. */
  insertionPoint(core: number): number {
    const { watchers } = this;
    for (let i = 0; i < watchers.length; i++) {
      const point = watchers[i].insertionPoint?.(core, this.index);
      if (point !== undefined) return point;
    }
    return -1;
  }

  private accessed(cause: Message, notes: PrefetchNotes, entry: number, hit: boolean, merged: boolean): void {
    const { access, watchers } = this;
    const demand = isDemand(cause.origin);
    const isMarked = notes.marks[entry] !== PrefetchMark.None;
    const firstUse = demand && isMarked;
    access.firstRequest = isMarked && notes.passedUp[entry] === 0 && cause.origin !== Origin.PageWalk;
    const owner = firstUse ? this.engineOf(notes.owners[entry]) : null;
    if (firstUse) this.resolveUsed(notes, entry);
    if (access.firstRequest) this.creditUse(notes, entry);
    if (demand) this.demands[cause.core]++;
    access.line = this.visibleLine(cause.line);
    access.address = access.line * access.lineSize + cause.offset;
    access.pc = cause.pc;
    access.core = cause.core;
    access.origin = cause.origin;
    access.slot = cause.tag;
    access.demand = demand;
    access.hit = hit;
    access.merged = merged;
    access.firstUse = firstUse;
    const fromAbove = cause.origin === Origin.Prefetch ? cause.metadata : 0;
    const stack = this.stacks[cause.core];
    for (let place = 0; place < stack.length; place++) {
      access.own = stack[place] === owner;
      access.metadata = access.own ? notes.metadata[entry] : fromAbove;
      this.enter(stack[place]).prefetcher.onAccess?.(access);
    }
    for (let i = 0; i < watchers.length; i++) watchers[i].onAccess?.(access, this.index);
  }

  private resolveUsed(notes: PrefetchNotes, entry: number): void {
    const bucket = notes === this.mshrs ? Bucket.Late : Bucket.Timely;
    const isCounted = notes.marks[entry] === PrefetchMark.Counted;
    this.book.count(notes.owners[entry], isCounted ? bucket : Bucket.EarlierUsed);
    notes.marks[entry] = PrefetchMark.None;
  }

  /** Hardware counts the first request from above as a use, be it a demand or a prefetch. */
  private creditUse(notes: PrefetchNotes, entry: number): void {
    notes.passedUp[entry] = 1;
    const owner = notes.owners[entry];
    const engine = this.engineOf(owner);
    this.context.feedback.prefetchesUsed[owner & Owner.CoreMask]++;
    if (engine === null) return;
    engine.outcomes.used++;
    if (notes === this.mshrs) engine.outcomes.late++;
  }

  /** Returns whether the slot held a prefetch that nothing above has asked for. */
  private resolveUnused(slot: number): boolean {
    const { marks, owners, passedUp } = this.lines;
    if (marks[slot] === PrefetchMark.None) return false;
    if (marks[slot] === PrefetchMark.Counted) {
      this.book.count(owners[slot], Bucket.Useless);
      if (passedUp[slot] === 1) {
        this.book.count(owners[slot], Bucket.PassedUp);
        this.book.count(owners[slot], Bucket.PassedUpUseless);
      }
    } else if (passedUp[slot] === 0) this.book.count(owners[slot], Bucket.EarlierUseless);
    marks[slot] = PrefetchMark.None;
    return passedUp[slot] === 0;
  }

  private release(mshr: number): void {
    this.mshrs.marks[mshr] = PrefetchMark.None;
    this.occupancy.change(-1, this.context.bus.now);
    const engine = this.beganAsPrefetch[mshr] === 1 ? this.engineOf(this.mshrs.owners[mshr]) : null;
    if (engine !== null) engine.outcomes.inFlight--;
  }

  private engineOf(owner: number): PrefetchEngine | null {
    const stack = this.stacks[owner & Owner.CoreMask];
    const place = this.placeOf(owner);
    return place >= 0 && place < stack.length ? stack[place] : null;
  }

  /** In the present stack; outside it for a hint, or the prefetch of a retired engine. */
  private placeOf(owner: number): number {
    return (owner >> Owner.PlaceShift) - this.firstPlace;
  }

  private enter(engine: PrefetchEngine): PrefetchEngine {
    if (engine.unit !== this.unit) engine.unit = this.unit;
    return engine;
  }

  private visibleLine(line: number): number {
    return this.translator === null ? line : this.translator.virtualLineOf(line);
  }
}
