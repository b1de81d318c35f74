import { bitsFor } from '../kernel/bits.js';
import type { FirstLevelCache } from '../ports/cache.js';
import type { Occupancy } from '../ports/inspection.js';
import { Ring } from '../ports/instruction-ring.js';
import { Origin } from '../ports/message.js';
import type { InstructionSource } from '../ports/workload.js';
import { AccessPath, type AccessOwner } from './access-path.js';
import { selfOf, type Self } from './constant-self.js';
import type { CoreParts } from './core.js';
import { Stall } from './cycle-stack.js';
import type { MemoryTap } from './memory-tap.js';

const enum Forwarding {
  Buckets = 1024,
}

/** What `findStore` returns when no queued store has the address. */
export const enum NoStore {
  Token = -1,
}

export interface Wakeable {
  wake(): void;
}

/**
 * A core's stores, from rename until they are written. Retired stores ask for their lines in parallel,
 * and are written in program order, each while the L1D holds its line for writing.
 */
export class StoreQueue implements AccessOwner {
  /** Cursors into the ring's stores: `head <= requested <= retired <= tail`. */
  head = 0;
  private requested = 0;
  retired = 0;
  tail = 0;
  /** What the last store that missed waited for. */
  lastStall = Stall.L1;
  readonly capacity: number;
  readonly mask: number;

  private readonly source: InstructionSource;
  private readonly addresses: Float64Array;
  private readonly l1d: FirstLevelCache;
  private readonly path: AccessPath;
  private readonly tap: MemoryTap | null;
  private readonly ports: number;
  private readonly mayPost: boolean;
  /** The ring slot of each store's instruction. */
  private readonly slots: Int32Array;
  /** Each store's physical line, or -1 while it waits for it. */
  private readonly lines: Int32Array;
  /** The youngest store for each hash of an address, and for each store the one before it there. */
  private readonly youngest = new Int32Array(Forwarding.Buckets).fill(-1);
  private readonly previous: Int32Array;
  private readonly self: Self<StoreQueue>;

  constructor(
    parts: CoreParts,
    private readonly core: Wakeable,
  ) {
    const { settings, source } = parts;
    this.self = selfOf<StoreQueue>(this, parts.isOnlyCore);
    this.source = source;
    this.addresses = source.ring.storeAddress;
    this.l1d = parts.l1d;
    this.tap = parts.tap;
    this.capacity = settings.storeQueue;
    this.mask = 2 ** bitsFor(this.capacity) - 1;
    this.ports = settings.model === 'in-order' ? 1 : settings.storePorts;
    this.mayPost = settings.postedStores;
    this.slots = new Int32Array(this.mask + 1);
    this.previous = new Int32Array(this.mask + 1);
    this.lines = new Int32Array(this.mask + 1);
    this.path = new AccessPath(parts, Origin.Store, this.addresses, this.capacity, this);
  }

  get room(): number {
    return this.capacity - ((this.tail - this.head) | 0);
  }

  /** Whether every retired store has been written. */
  get drained(): boolean {
    return this.head === this.retired;
  }

  occupancy(): Occupancy[] {
    const { capacity } = this;
    return [
      { name: 'store queue', used: capacity - this.room, capacity },
      { name: 'store buffer (retired stores)', used: (this.retired - this.head) | 0, capacity },
    ];
  }

  /** Adds the ring's next store. */
  add(slot: number): void {
    const { tail } = this;
    this.slots[tail & this.mask] = slot;
    this.tap?.storeQueued(tail, slot);
    const bucket = bucketOf(this.addresses[tail & Ring.AccessMask] | 0);
    this.previous[tail & this.mask] = this.youngest[bucket];
    this.youngest[bucket] = tail;
    this.tail = (tail + 1) | 0;
  }

  /** The token of the youngest queued store to exactly the address of a load. */
  findStore(loadAddresses: Float64Array, load: number): number {
    const address = loadAddresses[load];
    const { head } = this;
    // Each step leads to an older store, until one that has left the queue.
    let younger = (this.tail - head) | 0;
    for (let store = this.youngest[bucketOf(address | 0)]; ; store = this.previous[store & this.mask]) {
      const position = (store - head) | 0;
      if (position < 0 || position >= younger) return NoStore.Token;
      if (this.addresses[store & Ring.AccessMask] === address) return store & Ring.AccessMask;
      younger = position;
    }
  }

  /** The core waits for room, and so for the oldest store. */
  blameOldest(): void {
    this.tap?.waitsForStore(this.head);
  }

  /** Drops the stores that have not retired. */
  flush(): void {
    while (this.tail !== this.retired) {
      const store = (this.tail = (this.tail - 1) | 0);
      this.youngest[bucketOf(this.addresses[store & Ring.AccessMask] | 0)] = this.previous[store & this.mask];
    }
  }

  /** One cycle's work on the retired stores. Returns whether anything moved. */
  drain(): boolean {
    const self = this.self();
    const { lines, mask, ports } = self;
    const ordered = !self.mayPost || self.source.sharesMemory;
    let moved = false;
    self.path.posted = !ordered;
    for (let port = 0; port < ports && self.requested !== self.retired; port++) {
      self.request(self.requested);
      self.requested = (self.requested + 1) | 0;
      moved = true;
    }
    for (let port = 0; port < ports && self.head !== self.requested; port++) {
      const line = lines[self.head & mask];
      if (line < 0) break;
      moved = true;
      if (ordered && !self.l1d.write(line)) {
        // The line came read-only, or was taken away while older stores waited.
        self.request(self.head);
        break;
      }
      self.tap?.stored(line, self.head);
      self.source.commitStore();
      self.head = (self.head + 1) | 0;
    }
    return moved;
  }

  accessDone(token: number, stall: Stall): void {
    this.lines[token & this.mask] = this.path.lineOf(token);
    this.lastStall = stall;
    this.core.wake();
  }

  private request(store: number): void {
    const hit = this.path.start(store & Ring.AccessMask, this.slots[store & this.mask]);
    this.lines[store & this.mask] = hit ? this.path.line : -1;
  }
}

function bucketOf(address: number): number {
  return Math.imul(address, 0x9e3779b1) >>> 22;
}
