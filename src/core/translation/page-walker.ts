import { bitsFor } from '../../kernel/bits.js';
import type { Port } from '../../kernel/port.js';
import { Lookup, Page, type CacheClient, type FirstLevelCache } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import { Message, MessageKind, Origin } from '../../ports/message.js';
import { RecencyTable } from '../recency-table.js';
import type { AddressSpace } from './address-space.js';
import type { TranslationSettings } from './settings.js';

const enum Table {
  IndexBits = 9,
  IndexMask = 511,
  EntryBytes = 8,
}

/** Values of `Walk.awaits`, beside an MSHR or `Lookup.Blocked`. */
const enum Awaits {
  Timer = -1,
}

interface Walk {
  /** -1 while the walker is free. */
  page: number;
  /** The level of the table being read; 0 once the frame is known. */
  level: number;
  frame: number;
  /** Whether the next timer brings the entry's value, or is the signal to go on. */
  reading: boolean;
  awaits: number;
}

export interface WalkListener {
  walked(page: number, frame: number): void;
}

/** Walks the page table through the L1D, starting from the lowest table that its caches know. */
export class PageWalker implements CacheClient {
  readonly counters = { walks: 0, reads: 0, faults: 0 };
  private readonly walks: Walk[];
  /** For each level from 2 up, where its entries point. */
  private readonly walkCaches: RecencyTable[];
  private readonly port: Port<Message>;
  private readonly access = new Message();
  private readonly lineBits: number;

  constructor(
    private readonly context: Context,
    core: number,
    private readonly settings: TranslationSettings,
    private readonly space: AddressSpace,
    private readonly l1d: FirstLevelCache,
    private readonly listener: WalkListener,
  ) {
    const { stlb, levels, walkCacheEntries } = settings;
    this.walks = Array.from({ length: stlb.mshrs }, () => ({
      page: -1,
      level: 0,
      frame: 0,
      reading: false,
      awaits: Awaits.Timer,
    }));
    const cachedLevels = walkCacheEntries > 0 ? levels - 1 : 0;
    this.walkCaches = Array.from(
      { length: cachedLevels },
      () => new RecencyTable(walkCacheEntries, walkCacheEntries),
    );
    this.lineBits = bitsFor(l1d.lineSize);
    this.access.origin = Origin.PageWalk;
    this.access.core = core;
    this.access.pc = 0;
    this.port = context.bus.addPort(`core${core}.walker`, (timer) => this.receive(timer));
    l1d.addClient(this);
    context.statistics.add(`core${core}.walker`, this.counters);
  }

  /** Starts a walk unless one for the page is under way. False if every walker is busy. */
  start(page: number): boolean {
    const { walks, walkCaches, settings } = this;
    let free = -1;
    for (let i = 0; i < walks.length; i++) {
      if (walks[i].page === page) return true;
      if (walks[i].page === -1) free = i;
    }
    if (free < 0) return false;
    const walk = walks[free];
    walk.page = page;
    walk.level = settings.levels;
    walk.frame = this.space.frameOf(settings.levels, 0);
    for (let level = 2; level < walkCaches.length + 2; level++) {
      const frame = walkCaches[level - 2].get(region(page, level - 1));
      if (frame < 0) continue;
      walk.frame = frame;
      walk.level = settings.scatteredEntries ? level : level - 1;
      break;
    }
    this.counters.walks++;
    this.read(free);
    return true;
  }

  filled(mshr: number): void {
    const { walks } = this;
    for (let i = 0; i < walks.length; i++) if (walks[i].awaits === mshr) this.remind(i, 1);
  }

  mshrFreed(): void {
    const { walks } = this;
    for (let i = 0; i < walks.length; i++) if (walks[i].awaits === Lookup.Blocked) this.read(i);
  }

  private read(index: number): void {
    const walk = this.walks[index];
    // A frame that holds one entry alone is indexed as the last level is.
    const indexLevel = this.settings.scatteredEntries ? Math.max(0, walk.level - 2) : walk.level - 1;
    const offset = (region(walk.page, indexLevel) & Table.IndexMask) * Table.EntryBytes;
    this.access.line = (walk.frame << (Page.Bits - this.lineBits)) | (offset >> this.lineBits);
    walk.reading = true;
    walk.awaits = this.l1d.access(this.access);
    if (walk.awaits !== Lookup.Blocked) this.counters.reads++;
    if (walk.awaits === Lookup.Hit) this.remind(index, this.l1d.latency);
  }

  private receive(timer: Message): void {
    const index = timer.tag;
    const walk = this.walks[index];
    this.context.messages.release(timer);
    if (walk.reading && this.descend(walk) && this.settings.faultCycles > 0) {
      return this.remind(index, this.settings.faultCycles);
    }
    if (walk.level > 0) return this.read(index);
    const { page } = walk;
    walk.page = -1;
    this.listener.walked(page, walk.frame);
  }

  /** Follows the entry just read. Returns whether its target is touched for the first time. */
  private descend(walk: Walk): boolean {
    const { page } = walk;
    const level = --walk.level;
    const key = region(page, level > 0 && this.settings.scatteredEntries ? level - 1 : level);
    const isNew = this.space.peek(level, key) < 0;
    if (isNew) this.counters.faults++;
    walk.frame = this.space.frameOf(level, key);
    walk.reading = false;
    if (level > 0 && this.walkCaches.length > 0)
      this.walkCaches[level - 1].set(region(page, level), walk.frame);
    return isNew;
  }

  private remind(index: number, delay: number): void {
    const timer = this.context.messages.take(MessageKind.Timer, 0);
    timer.tag = index;
    this.walks[index].awaits = Awaits.Timer;
    this.context.bus.post(this.port, timer, delay);
  }
}

/** Numbers the region that one table of `level` maps; level 0 is the page itself. */
function region(page: number, level: number): number {
  for (let i = 0; i < level; i++) page = Math.floor(page / (1 << Table.IndexBits));
  return page;
}
