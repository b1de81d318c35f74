import { Lookup, type CacheClient, type FirstLevelCache } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import type { CacheSets } from '../../ports/inspection.js';
import { PacketKind, Source, type Packet } from '../../ports/memory-tree.js';
import { isWrite, Supplier, type Message } from '../../ports/message.js';
import { Fate, type PushHost, type PushMarks } from '../../ports/tree-prefetch.js';
import { AccessCounts, Outcome } from '../access-counts.js';
import type { CacheSettings } from '../settings.js';
import { Side, type CoreLeaf, type LeafRequester } from './core-leaf.js';
import { LeafTags } from './leaf-tags.js';
import type { Reservations } from './reservations.js';

const ONLY_MSHR = 0;

export interface LeafCacheParts {
  core: number;
  side: Side;
  settings: CacheSettings;
  lineSize: number;
  /** Without lines, every access goes to memory. */
  holdsLines: boolean;
  leaf: CoreLeaf;
  reservations: Reservations;
}

/** A blocking, write-through L1 on a memory tree. A write allocates nothing, and counts as a miss. */
export class LeafCache implements FirstLevelCache, LeafRequester {
  readonly side: Side;
  readonly source: Source;
  readonly latency: number;
  readonly lineSize: number;
  readonly mshrCount = 1;
  readonly writesThrough = true;
  invalidationListener = null;
  private readonly tags: LeafTags | null;
  private readonly counts: AccessCounts;
  private readonly clients: CacheClient[] = [];
  isWaiting = false;
  /** Null unless a prefetcher pushes lines into it. */
  private pushes: { host: PushHost; marks: PushMarks } | null = null;

  constructor(
    context: Context,
    private readonly parts: LeafCacheParts,
  ) {
    const { core, side, settings, lineSize, holdsLines } = parts;
    this.side = side;
    this.source = side === Side.Instruction ? Source.Instruction : holdsLines ? Source.Data : Source.Uncached;
    parts.leaf.caches[side] = this;
    this.latency = settings.latency;
    this.lineSize = lineSize;
    this.tags = holdsLines ? new LeafTags(settings.size / lineSize / settings.ways, settings.ways) : null;
    this.counts = new AccessCounts(context, `core${core}.${side === Side.Data ? 'l1d' : 'l1i'}`, null);
  }

  /** Null if it holds no lines. */
  get contents(): CacheSets | null {
    const { tags, lineSize } = this;
    if (tags === null) return null;
    return {
      lineSize,
      sets: tags.sets,
      setOf: (line) => line % tags.sets,
      waysOf: (set) => tags.waysOf(set, (slot) => this.pushes?.marks.has(slot) ?? false),
    };
  }

  addClient(client: CacheClient): void {
    this.clients.push(client);
  }

  access({ line, origin }: Message): number {
    if (this.isWaiting) return Lookup.Blocked;
    const writes = isWrite(origin);
    const slot = this.tags === null ? -1 : this.tags.use(line);
    const isHit = slot >= 0 && !writes;
    if (
      this.pushes !== null &&
      slot >= 0 &&
      this.pushes.marks.clear(slot, isHit ? Fate.Timely : Fate.Useless) &&
      isHit
    )
      this.pushes.host.notify(line, this.source, this.latency);
    this.counts.count(0, origin, isHit ? Outcome.Hit : Outcome.Miss);
    if (isHit) return Lookup.Hit;
    this.isWaiting = true;
    this.parts.leaf.request(this, writes ? PacketKind.Write : PacketKind.Read, line, this.latency);
    return ONLY_MSHR;
  }

  answered({ kind, line }: Packet): void {
    if (kind !== PacketKind.Write) this.fill(line);
    this.isWaiting = false;
    for (const client of this.clients) client.filled(ONLY_MSHR, Supplier.Memory);
    for (const client of this.clients) client.mshrFreed(Supplier.Memory);
  }

  takePushes(host: PushHost): void {
    if (this.tags !== null) this.pushes = { host, marks: host.newMarks(this.tags.slots) };
  }

  insert({ line, mark }: Packet): void {
    const { tags, pushes } = this;
    if (tags === null || pushes === null) return;
    const present = tags.use(line);
    if (present >= 0) pushes.marks.repeat(present, mark);
    else pushes.marks.replace(tags.install(line), mark);
  }

  write(line: number, onlyReserves = false): boolean {
    if (!onlyReserves) this.parts.reservations.written(this.parts.core, line);
    return true;
  }

  reserve(line: number): void {
    this.parts.reservations.reserve(this.parts.core, line);
  }

  endHold(): void {
    // Nothing is held: a load-reserved does not disturb another core's.
  }

  isReserved(line: number): boolean {
    return this.parts.reservations.holds(this.parts.core, line);
  }

  /** A push may have brought the line while the miss was under way, too late to answer it. */
  private fill(line: number): void {
    const { tags, pushes } = this;
    if (tags === null) return;
    const fate = pushes !== null && tags.use(line) >= 0 ? Fate.Duplicate : Fate.Useless;
    const slot = tags.install(line);
    pushes?.marks.clear(slot, fate);
  }
}
