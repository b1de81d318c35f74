import { bitsFor } from '../kernel/bits.js';
import {
  Lookup,
  Page,
  type CacheClient,
  type FirstLevelCache,
  type TranslationClient,
} from '../ports/cache.js';
import type { Bus } from '../ports/context.js';
import { Message, Origin, type Supplier } from '../ports/message.js';
import type { CoreParts } from './core.js';
import { Stall } from './cycle-stack.js';
import type { MemoryTap } from './memory-tap.js';
import { TlbMiss, type Tlb } from './translation/tlb.js';

export interface AccessOwner {
  /** An access that `start` left pending has its data after `delay` more cycles. Must not start another. */
  accessDone(token: number, stall: Stall, delay: number): void;
}

/** The words kept for each pending access. */
const enum Word {
  Next,
  Slot,
  Line,
  StartedAt,
  /** When it reached the cache. */
  LookedUpAt,
  Count,
}

const enum Link {
  End = -1,
  NotWaiting = -2,
}

const enum Room {
  All = 4096,
}

/**
 * Takes one kind of access through a TLB and an L1, and keeps those that miss or find no free entry until
 * they are done. An access is named by its token: its index in the ring's array of addresses.
 */
export class AccessPath implements CacheClient, TranslationClient {
  /** Whether an access is done as soon as an MSHR has taken it. */
  posted = false;
  private readonly bus: Bus;
  private readonly cache: FirstLevelCache;
  private readonly tlb: Tlb;
  /** Only for loads: stores and atomics touch their lines later, when they are performed. */
  private readonly tap: MemoryTap | null;
  private readonly pcs: Float64Array;
  private readonly access = new Message();
  private readonly lineBits: number;
  private readonly pending: Int32Array;
  private readonly mask: number;
  /** Lists of tokens: one for each MSHR, each TLB miss entry, and for each of the two being full. */
  private readonly heads: Int32Array;
  private readonly tails: Int32Array;
  private readonly firstTlbList: number;
  private readonly cacheBlocked: number;
  private readonly tlbBlocked: number;
  private readonly blocksWhenFull: boolean;
  /** Summed over the accesses: the time in the cache beyond that of a hit. */
  private readonly counters = { lostCycles: 0 };

  /** `capacity` bounds the distance between the tokens that are pending at once. */
  constructor(
    { context, id, settings, source, l1i, l1d, mmu, tap }: CoreParts,
    origin: Origin,
    private readonly addresses: Float64Array,
    capacity: number,
    private readonly owner: AccessOwner,
  ) {
    this.bus = context.bus;
    this.cache = origin === Origin.Fetch ? l1i : l1d;
    this.tlb = origin === Origin.Fetch ? mmu.itlb : mmu.dtlb;
    this.tap = origin === Origin.Load ? tap : null;
    this.pcs = source.ring.pc;
    this.access.origin = origin;
    this.access.core = id;
    this.lineBits = bitsFor(this.cache.lineSize);
    this.mask = 2 ** bitsFor(capacity) - 1;
    this.pending = new Int32Array((this.mask + 1) * Word.Count).fill(Link.NotWaiting);
    this.firstTlbList = this.cache.mshrCount;
    this.cacheBlocked = this.firstTlbList + this.tlb.missing.length;
    this.tlbBlocked = this.cacheBlocked + 1;
    this.heads = new Int32Array(this.tlbBlocked + 1).fill(Link.End);
    this.tails = new Int32Array(this.tlbBlocked + 1);
    this.blocksWhenFull = settings.blockOnFullMshrs;
    if (origin <= Origin.Load)
      context.statistics.add(`core${id}.${origin === Origin.Fetch ? 'l1i' : 'l1d'}`, this.counters);
    this.cache.addClient(this);
    this.tlb.addClient(this);
  }

  /** The physical line of the last access that went to the cache. */
  get line(): number {
    return this.access.line;
  }

  /** The physical line of an access that was pending. */
  lineOf(token: number): number {
    return this.pending[this.entryOf(token) + Word.Line];
  }

  isPending(token: number): boolean {
    return this.pending[this.entryOf(token) + Word.Next] !== Link.NotWaiting;
  }

  /** True on a hit. Otherwise the owner hears when it is done. `slot` is the instruction's. */
  start(token: number, slot: number): boolean {
    const address = this.addresses[token];
    const frame = this.tlb.frameOf(Math.floor(address / Page.Bytes));
    let list: number;
    if (frame >= 0) {
      const result = this.lookUp(frame, token, slot);
      if (result === Lookup.Hit) return true;
      list = result === Lookup.Blocked ? this.cacheBlocked : result;
    } else list = this.tlbList(frame);
    this.park(token, slot, list);
    return false;
  }

  /** Forgets the pending accesses. The misses that they started go on. */
  cancelAll(): void {
    for (let list = 0; list < this.heads.length; list++)
      while (this.heads[list] !== Link.End) this.shift(list);
    this.tlb.retryBlocked();
  }

  filled(mshr: number, supplier: Supplier): void {
    const { heads, pending } = this;
    const now = this.bus.now | 0;
    while (heads[mshr] !== Link.End) {
      const token = this.shift(mshr);
      const entry = this.entryOf(token);
      this.tap?.accessed(pending[entry + Word.Line], token, pending[entry + Word.Slot], false);
      const lookedUpAt = pending[entry + Word.LookedUpAt];
      const inCache = (now - lookedUpAt) | 0;
      this.counters.lostCycles += Math.max(0, inCache - this.cache.latency);
      const stall =
        this.waitedForTranslation(entry) > inCache ? Stall.Translation : (supplier as number as Stall);
      this.owner.accessDone(token, stall, Math.max(0, this.cache.latency - inCache));
    }
  }

  mshrFreed(supplier: Supplier): void {
    const { heads, pending, cacheBlocked } = this;
    if (heads[cacheBlocked] === Link.End) return;
    while (heads[cacheBlocked] !== Link.End) {
      const token = heads[cacheBlocked];
      const entry = this.entryOf(token);
      const frame = pending[entry + Word.Line] >> (Page.Bits - this.lineBits);
      const result = this.lookUp(frame, token, pending[entry + Word.Slot]);
      if (result === Lookup.Blocked) return;
      this.shift(cacheBlocked);
      if (result === Lookup.Hit) {
        this.counters.lostCycles += ((this.bus.now | 0) - pending[entry + Word.LookedUpAt]) | 0;
        this.owner.accessDone(token, supplier as number as Stall, this.cache.latency);
      } else this.append(result, token);
    }
    if (this.blocksWhenFull) this.tlb.retryBlocked();
  }

  translated(tlbEntry: number, frame: number): void {
    const list = this.firstTlbList + tlbEntry;
    while (this.heads[list] !== Link.End) this.resume(this.shift(list), frame);
  }

  tlbEntryFreed(): void {
    const { heads, tlbBlocked } = this;
    while (heads[tlbBlocked] !== Link.End) {
      const result = this.tlb.frameOf(Math.floor(this.addresses[heads[tlbBlocked]] / Page.Bytes));
      if (result === TlbMiss.Blocked) return;
      const token = this.shift(tlbBlocked);
      if (result >= 0) this.resume(token, result);
      else this.append(this.tlbList(result), token);
    }
  }

  private lookUp(frame: number, token: number, slot: number): number {
    const { access, lineBits } = this;
    const pageOffset = this.addresses[token] & (Page.Bytes - 1);
    access.line = (frame << (Page.Bits - lineBits)) | (pageOffset >> lineBits);
    access.offset = pageOffset & ((1 << lineBits) - 1);
    access.pc = this.pcs[slot];
    access.tag = slot;
    const result = this.cache.access(access);
    if (this.tap !== null && result === Lookup.Hit) this.tap.accessed(access.line, token, slot, false);
    return result >= 0 && this.posted ? Lookup.Hit : result;
  }

  private park(token: number, slot: number, list: number): void {
    const { pending } = this;
    const entry = this.entryOf(token);
    pending[entry + Word.Slot] = slot;
    pending[entry + Word.Line] = this.access.line;
    pending[entry + Word.StartedAt] = pending[entry + Word.LookedUpAt] = this.bus.now;
    this.append(list, token);
  }

  /** Takes a translated access on to the cache. */
  private resume(token: number, frame: number): void {
    const { pending } = this;
    const entry = this.entryOf(token);
    const result = this.lookUp(frame, token, pending[entry + Word.Slot]);
    pending[entry + Word.Line] = this.access.line;
    pending[entry + Word.LookedUpAt] = this.bus.now;
    if (result === Lookup.Hit) this.owner.accessDone(token, Stall.Translation, this.cache.latency);
    else this.append(result === Lookup.Blocked ? this.cacheBlocked : result, token);
  }

  private waitedForTranslation(entry: number): number {
    return (this.pending[entry + Word.LookedUpAt] - this.pending[entry + Word.StartedAt]) | 0;
  }

  private tlbList(miss: number): number {
    return miss === TlbMiss.Blocked ? this.tlbBlocked : this.firstTlbList + (TlbMiss.FirstEntry - miss);
  }

  private roomTakenIn(list: number): number {
    if (list === this.cacheBlocked) return this.blocksWhenFull ? Room.All : 0;
    return list >= this.firstTlbList && list < this.cacheBlocked ? 1 : 0;
  }

  private entryOf(token: number): number {
    return (token & this.mask) * Word.Count;
  }

  private append(list: number, token: number): void {
    this.pending[this.entryOf(token) + Word.Next] = Link.End;
    this.tlb.waitingRoom -= this.roomTakenIn(list);
    if (this.heads[list] === Link.End) this.heads[list] = token;
    else this.pending[this.entryOf(this.tails[list]) + Word.Next] = token;
    this.tails[list] = token;
  }

  private shift(list: number): number {
    const token = this.heads[list];
    const next = this.entryOf(token) + Word.Next;
    this.tlb.waitingRoom += this.roomTakenIn(list);
    this.heads[list] = this.pending[next];
    this.pending[next] = Link.NotWaiting;
    return token;
  }
}
