import { bitsFor } from '../../kernel/bits.js';
import type { InvalidationListener } from '../../ports/cache.js';
import type { Bus } from '../../ports/context.js';
import type { Occupancy } from '../../ports/inspection.js';
import { Info, Ring } from '../../ports/instruction-ring.js';
import { Origin } from '../../ports/message.js';
import { AccessPath, type AccessOwner } from '../access-path.js';
import { selfOf, type Self } from '../constant-self.js';
import type { CoreParts } from '../core.js';
import { Stall } from '../cycle-stack.js';
import { NoStore, StoreQueue } from '../store-queue.js';
import { Rob, type Scheduler } from './scheduler.js';

export interface MemoryOperandOwner {
  wake(): void;
  /** The last memory operand of an instruction has its time. */
  finish(entry: number, time: number): void;
  /** The instruction's load may have seen its line out of order. */
  mustReplay(entry: number): void;
}

/** The words of a load queue entry. */
const enum Load {
  /** The instruction's ROB entry. */
  Entry,
  /** The token of the store that forwards to it, a `NoStore`, or `Forward.Captured`. */
  Store,
  /** The next load that waits for the same store; once `Captured`, the time at which that resolved. */
  NextWaiter,
  /** The physical line, once the load has read it; else -1. */
  Line,
  Count,
}

/** The words of a store's entry. */
const enum Store {
  Entry,
  /** The first load that waits for its value, or a `Forward`. */
  FirstWaiter,
  Issued,
  ResolvedAt,
  Count,
}

const enum Forward {
  NoWaiter = -1,
  /** The value is there. */
  Captured = -2,
}

/**
 * The memory operands of instructions in flight. A load takes its value from the youngest older store to
 * exactly its address, and waits for no other store: memory dependences are predicted perfectly. It
 * normally needs its line even then, since a core keeps early loads in order by watching their lines.
 */
export class LoadStoreUnit implements AccessOwner, InvalidationListener {
  readonly stores: StoreQueue;
  /** Cursors into the ring's loads. */
  loadHead = 0;
  loadTail = 0;
  private readonly counters = { loads: 0, forwardedLoads: 0, orderingFlushes: 0 };
  private readonly bus: Bus;
  private readonly rob: Int32Array;
  private readonly loadAddresses: Float64Array;
  private readonly path: AccessPath;
  private readonly loadWords: Int32Array;
  private readonly storeWords: Int32Array;
  private readonly loadMask: number;
  private readonly loadCapacity: number;
  private readonly hitLatency: number;
  private readonly forwardLatency: number;
  private readonly forwardOnMiss: boolean;
  private readonly inOrder: boolean;
  /** With `inOrder`, the oldest store that has not resolved. */
  private unresolved = 0;
  private readonly self: Self<LoadStoreUnit>;

  constructor(
    parts: CoreParts,
    private readonly scheduler: Scheduler,
    private readonly core: MemoryOperandOwner,
  ) {
    const { context, settings } = parts;
    this.self = selfOf<LoadStoreUnit>(this, parts.isOnlyCore);
    this.bus = context.bus;
    this.rob = scheduler.rob;
    this.loadAddresses = parts.source.ring.loadAddress;
    this.loadCapacity = settings.loadQueue;
    this.loadMask = 2 ** bitsFor(settings.loadQueue) - 1;
    this.path = new AccessPath(parts, Origin.Load, this.loadAddresses, settings.loadQueue, this);
    this.stores = new StoreQueue(parts, core);
    this.loadWords = new Int32Array((this.loadMask + 1) * Load.Count);
    this.storeWords = new Int32Array((this.stores.mask + 1) * Store.Count);
    this.hitLatency = parts.l1d.latency;
    this.forwardLatency = settings.latency.forward;
    this.forwardOnMiss = settings.forwardOnMiss;
    this.inOrder = settings.storesResolveInOrder;
    if (settings.orderingFlush) parts.l1d.invalidationListener = this;
    context.statistics.add(`core${parts.id}.lsq`, this.counters);
  }

  /** Queues an instruction's memory operands. False, with nothing done, if they do not fit. */
  allocate(entry: number, slot: number, info: number): boolean {
    const self = this.self();
    const { stores, loadWords, storeWords } = self;
    const loadCount = (info >> Info.LoadsShift) & Info.CountMask;
    const storeCount = (info >> Info.StoresShift) & Info.CountMask;
    if (((self.loadTail - self.loadHead) | 0) + loadCount > self.loadCapacity) return false;
    if (storeCount > stores.room) return false;
    self.rob[entry | Rob.FirstLoad] = self.loadTail;
    self.rob[entry | Rob.FirstStore] = stores.tail;
    for (let i = 0; i < loadCount; i++) {
      const load = (self.loadTail & self.loadMask) * Load.Count;
      const store = stores.findStore(self.loadAddresses, self.loadTail & Ring.AccessMask);
      loadWords[load | Load.Entry] = entry;
      loadWords[load | Load.Line] = -1;
      loadWords[load | Load.Store] = store === NoStore.Token ? store : self.link(load, store);
      self.loadTail = (self.loadTail + 1) | 0;
    }
    for (let i = 0; i < storeCount; i++) {
      const store = (stores.tail & stores.mask) * Store.Count;
      storeWords[store | Store.Entry] = entry;
      storeWords[store | Store.FirstWaiter] = Forward.NoWaiter;
      storeWords[store | Store.Issued] = 0;
      stores.add(slot);
    }
    return true;
  }

  /** Starts the memory operands of a selected instruction. */
  issue(entry: number, info: number, now: number): void {
    const self = this.self();
    const { rob, loadWords } = self;
    const loadCount = (info >> Info.LoadsShift) & Info.CountMask;
    const storeCount = (info >> Info.StoresShift) & Info.CountMask;
    // What an instruction stores depends on what it loads.
    const storesNow = self.inOrder || loadCount === 0 ? storeCount : 0;
    rob[entry | Rob.Waits] = loadCount + storesNow;
    rob[entry | Rob.DoneAt] = now + 1;
    rob[entry | Rob.Stall] = Stall.L1;
    self.counters.loads += loadCount;
    for (let i = 0; i < loadCount; i++) {
      const cursor = rob[entry | Rob.FirstLoad] + i;
      const load = (cursor & self.loadMask) * Load.Count;
      const store = loadWords[load | Load.Store];
      if (store !== NoStore.Token) {
        if (!self.forwardOnMiss) rob[entry | Rob.Waits]++;
        self.counters.forwardedLoads++;
        if (store === Forward.Captured) self.forward(entry, loadWords[load | Load.NextWaiter], now);
        // Marks the load as issued for the store that it waits for.
        else loadWords[load | Load.Store] = NoStore.Token;
        if (self.forwardOnMiss) continue;
      }
      if (self.path.start(cursor & Ring.AccessMask, rob[entry | Rob.Slot])) {
        loadWords[load | Load.Line] = self.path.line;
        self.operandDone(entry, (now + self.hitLatency) | 0);
      }
    }
    for (let i = 0; i < storesNow; i++) self.issueStore(rob[entry | Rob.FirstStore] + i, now);
  }

  accessDone(token: number, stall: Stall, delay: number): void {
    const load = (token & this.loadMask) * Load.Count;
    const entry = this.loadWords[load | Load.Entry];
    this.loadWords[load | Load.Line] = this.path.lineOf(token);
    const now = this.bus.now | 0;
    this.rob[entry | Rob.Stall] = stall;
    // This comes before the cycle's select, or else the core's next tick is a cycle away.
    this.scheduler.horizon = now;
    this.operandDone(entry, (now + delay) | 0);
    this.core.wake();
  }

  /** The oldest load is never out of order, which lets a replayed one get through. */
  invalidated(line: number): void {
    const count = (this.loadTail - this.loadHead) | 0;
    for (let age = 1; age < count; age++) {
      const load = ((this.loadHead + age) & this.loadMask) * Load.Count;
      if (this.loadWords[load | Load.Line] === line)
        return this.core.mustReplay(this.loadWords[load | Load.Entry]);
    }
  }

  occupancy(): Occupancy[] {
    const used = (this.loadTail - this.loadHead) | 0;
    return [{ name: 'load queue', used, capacity: this.loadCapacity }, ...this.stores.occupancy()];
  }

  /** Drops the operands of all instructions that have not retired. */
  flush(): void {
    this.counters.orderingFlushes++;
    this.path.cancelAll();
    this.loadTail = this.loadHead;
    this.stores.flush();
    this.unresolved = this.stores.tail;
  }

  /** Makes a load wait for a store's value. Returns the load's `Load.Store`. */
  private link(load: number, token: number): number {
    const waiters = (token & this.stores.mask) * Store.Count + Store.FirstWaiter;
    if (this.storeWords[waiters] === Forward.Captured) {
      this.loadWords[load | Load.NextWaiter] =
        this.storeWords[waiters - Store.FirstWaiter + Store.ResolvedAt];
      return Forward.Captured;
    }
    this.loadWords[load | Load.NextWaiter] = this.storeWords[waiters];
    this.storeWords[waiters] = load;
    return token;
  }

  private issueStore(cursor: number, now: number): void {
    const { storeWords, stores } = this;
    if (!this.inOrder) return this.resolve((cursor & stores.mask) * Store.Count, now);
    storeWords[(cursor & stores.mask) * Store.Count + Store.Issued] = 1;
    for (; this.unresolved !== stores.tail; this.unresolved = (this.unresolved + 1) | 0) {
      const store = (this.unresolved & stores.mask) * Store.Count;
      if (storeWords[store | Store.Issued] === 0) return;
      this.resolve(store, now);
    }
  }

  private resolve(store: number, time: number): void {
    const { storeWords, loadWords } = this;
    for (let load = storeWords[store | Store.FirstWaiter], next; load >= 0; load = next) {
      next = loadWords[load | Load.NextWaiter];
      if (loadWords[load | Load.Store] === NoStore.Token)
        this.forward(loadWords[load | Load.Entry], time, time);
      else {
        loadWords[load | Load.Store] = Forward.Captured;
        loadWords[load | Load.NextWaiter] = time;
      }
    }
    storeWords[store | Store.FirstWaiter] = Forward.Captured;
    storeWords[store | Store.ResolvedAt] = time;
    this.operandDone(storeWords[store | Store.Entry], (time + 1) | 0);
  }

  private forward(entry: number, resolvedAt: number, issuedAt: number): void {
    const start = ((resolvedAt - issuedAt) | 0) > 0 ? resolvedAt : issuedAt;
    this.operandDone(entry, (start + this.forwardLatency) | 0);
  }

  private operandDone(entry: number, time: number): void {
    const { rob } = this;
    const latest = ((time - rob[entry | Rob.DoneAt]) | 0) > 0 ? time : rob[entry | Rob.DoneAt];
    rob[entry | Rob.DoneAt] = latest;
    if (--rob[entry | Rob.Waits] !== 0) return;
    const info = rob[entry | Rob.Info];
    if ((info & (Info.CountMask << Info.StoresShift)) === 0 || !this.resolveLateStores(entry, info, latest)) {
      this.core.finish(entry, latest);
    }
  }

  /** Resolves the stores that have waited for their own instruction's loads. False if there are none. */
  private resolveLateStores(entry: number, info: number, time: number): boolean {
    const first = this.rob[entry | Rob.FirstStore];
    const { storeWords, stores } = this;
    if (storeWords[(first & stores.mask) * Store.Count + Store.FirstWaiter] === Forward.Captured)
      return false;
    const count = (this.rob[entry | Rob.Waits] = (info >> Info.StoresShift) & Info.CountMask);
    for (let i = 0; i < count; i++) this.resolve(((first + i) & stores.mask) * Store.Count, time);
    return true;
  }
}
