import { LineState } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import type { CacheSets, Way } from '../ports/inspection.js';
import { isAwaited, isDemand, Origin, type Message } from '../ports/message.js';
import { newLedger } from '../prefetch/ledger.js';
import { PrefetchUnit, type PrefetchTarget } from '../prefetch/prefetch-unit.js';
import { EvictionCause } from '../prefetch/prefetcher.js';
import type { PrefetchRecorder } from '../prefetch/recorder.js';
import { Outcome, type AccessCounts } from './access-counts.js';
import type { CacheOptions } from './cache-options.js';
import { MshrFile } from './mshr-file.js';
import { duplicateOf, PrefetchBuffer } from './prefetch-buffer.js';
import type { ReplacementPolicy } from './replacement/policy.js';
import { createReplacement } from './replacement/registry.js';
import { lineSizeOf } from './settings.js';
import { TagArray } from './tag-array.js';

/** What every cache level has: tags, MSHRs, replacement, counters and perhaps a prefetch unit. */
export class CacheArray implements CacheSets {
  readonly lineSize: number;
  readonly tags: TagArray;
  readonly mshrs: MshrFile;
  readonly counters = {
    /** Summed over the misses, from leaving this cache to the fill. */
    missCycles: 0,
    evictions: 0,
    dirtyEvictions: 0,
    /** Stays zero: a prefetch unit adds its own ledger under the same names. */
    prefetch: newLedger(),
  };
  /** Both are null while no prefetch can arise and nothing watches, so that such a cache pays one branch. */
  prefetchUnit: PrefetchUnit | null = null;
  private recorder: PrefetchRecorder | null = null;

  /** What the last insertion displaced; the line is -1 if nothing. */
  victimLine = -1;
  victimState = LineState.Invalid;
  victimVersion = 0;
  /** It had been prefetched and never used. */
  victimUnused = false;
  /** Whether the last `miss` took a new MSHR. */
  isNew = false;
  /** Whether it was the first demand to join a prefetch, of this cache or of one above. */
  hasClaimed = false;

  /** Reserved, so that a unit made in mid-run has the same turn as one that was there from the start. */
  private readonly prefetchTicker: number;
  private readonly counts: AccessCounts;
  protected policy: ReplacementPolicy;
  private readonly buffer: PrefetchBuffer | null;
  protected readonly writesPromote: boolean;

  constructor(
    private readonly context: Context,
    private readonly options: CacheOptions,
  ) {
    const { name, index, cores, settings, counts, bankBits = { low: 0, count: 0 } } = options;
    const { ways, prefetchBuffer } = settings;
    this.lineSize = lineSizeOf(settings, context);
    const sets = (settings.size / this.lineSize / ways) >> bankBits.count;
    this.counts = counts;
    this.buffer = prefetchBuffer?.lines ? new PrefetchBuffer(prefetchBuffer) : null;
    this.tags = new TagArray(sets, ways, bankBits, this.buffer);
    this.mshrs = new MshrFile(settings.mshrs, settings.prefetchMshrs);
    const random = context.random(`${name}.replacement.${index}`);
    const { feedback } = context;
    this.policy = createReplacement(settings.replacement, { sets, ways, random, cores, feedback });
    this.writesPromote = settings.writesPromote ?? true;
    this.prefetchTicker = context.bus.reserveTicker();
    context.statistics.add(name, this.counters);
  }

  /** The prefetch unit, which the first call makes. Only while the machine is being built or changed. */
  prefetchUnitFor(target: PrefetchTarget): PrefetchUnit {
    const { name, level, index, cores, settings, memory } = this.options;
    this.prefetchUnit ??= new PrefetchUnit(this.context, target, {
      name,
      index,
      cores,
      isShared: level === 'llc',
      lineSize: this.lineSize,
      slots: this.tags.lines.length,
      mshrs: this.mshrs.capacity,
      mshrsInUse: this.mshrs.inUse,
      ticker: this.prefetchTicker,
      prefetchers: settings.prefetcher.map((choice) => choice.name),
      settings,
      memoryLines: Math.min(memory.capacity / this.lineSize, 2 ** 31 - 1),
      memoryCyclesPerLine: memory.cyclesPerLine,
    });
    this.recorder = this.prefetchUnit.recorder;
    return this.prefetchUnit;
  }

  get sets(): number {
    return this.tags.sets;
  }

  setOf(line: number): number {
    return this.tags.setOf(line);
  }

  waysOf(set: number): Way[] {
    const { ways } = this.tags;
    return Array.from({ length: ways }, (_, way) => this.wayAt(set * ways + way));
  }

  /** The slots of the prefetch buffer. */
  bufferWays(): Way[] {
    const { lines, firstBufferSlot } = this.tags;
    return Array.from(lines.subarray(firstBufferSlot), (_, index) => this.wayAt(firstBufferSlot + index));
  }

  countHit(access: Message): void {
    this.counts.count(access.core, access.origin, Outcome.Hit);
  }

  hit(slot: number, access: Message): void {
    this.countHit(access);
    if (this.writesPromote || access.origin !== Origin.Store) this.policy.hit(slot, access);
    if (this.recorder !== null) this.recorder.found(access, slot, true, false);
  }

  /**
   * Counts a miss and returns its MSHR, which `isNew` then tells from one joined. Returns -1, with nothing
   * counted, if none is free. `slot` is the line's read-only copy that a write could not use, or -1.
   */
  miss(access: Message, slot: number): number {
    const mshr = this.takeMshr(access);
    if (mshr < 0) return -1;
    const { recorder, isNew } = this;
    this.hasClaimed = isAwaited(access) && this.mshrs.claim(mshr) && !isNew;
    this.counts.count(access.core, access.origin, isNew ? Outcome.Miss : Outcome.Merge);
    if (recorder === null) return mshr;
    if (slot >= 0) recorder.found(access, slot, false, !isNew);
    else recorder.notFound(access, mshr, !isNew);
    return mshr;
  }

  /** As `miss`, but counts a hit: the MSHR is held until `takeFromBuffer`. */
  hitInBuffer(access: Message, slot: number): number {
    const mshr = this.takeMshr(access);
    if (mshr < 0) return -1;
    this.mshrs.claim(mshr);
    this.countHit(access);
    this.recorder?.found(access, slot, true, false);
    return mshr;
  }

  /** Moves a line from the prefetch buffer into the cache and frees the MSHR in `tag`. False if it has gone. */
  takeFromBuffer(move: Message): boolean {
    const slot = this.tags.find(move.line);
    if (slot < 0) return false;
    const { states, versions } = this.tags;
    const dirties = this.mshrs.written[move.tag] === 1 && states[slot] !== LineState.Shared;
    this.insert(move, dirties ? LineState.Modified : states[slot], versions[slot], false);
    this.abandon(move.tag);
    return true;
  }

  /** Takes a free MSHR for a prefetch of an absent line. */
  allocatePrefetch(prefetch: Message): number {
    const mshr = this.mshrs.allocateForPrefetch(prefetch.line, this.context.bus.now);
    this.recorder?.issued(mshr, prefetch);
    return mshr;
  }

  /** Whether an MSHR holds a prefetch of this cache that no demand has joined. */
  isUnclaimedPrefetch(mshr: number): boolean {
    return this.recorder !== null && this.recorder.isUnclaimed(mshr);
  }

  /** Frees an MSHR without a fill. An unclaimed prefetch in it counts as dropped. */
  abandon(mshr: number): void {
    this.mshrs.free(mshr);
    this.recorder?.abandoned(mshr);
  }

  /** Installs the line of a reply and frees its MSHR, the reply's `tag`. */
  fill(reply: Message, state: LineState): void {
    const { mshrs, recorder } = this;
    const isUnclaimed = this.isUnclaimedPrefetch(reply.tag);
    reply.isPromoted = mshrs.awaited[reply.tag] === 1;
    const slot = this.insert(reply, state, reply.version, isUnclaimed);
    const latency = this.context.bus.now - mshrs.startedAt[reply.tag];
    if (isDemand(reply.origin)) this.counters.missCycles += latency;
    mshrs.free(reply.tag);
    if (recorder === null) return;
    const point = isUnclaimed && this.buffer === null ? recorder.insertionPoint(reply.core) : -1;
    if (point >= 0) this.policy.insertAt?.(slot, point);
    recorder.filled(reply, slot, latency, this.victimLine);
  }

  /** Whether the prefetch buffer holds a line, or a duplicate of one that is still in the cache. */
  isBuffered(line: number): boolean {
    const { buffer, tags } = this;
    const slot = tags.find(line);
    if (buffer === null || slot < 0) return false;
    return slot >= tags.firstBufferSlot || buffer.find(tags, line, duplicateOf(line)) >= 0;
  }

  /** Ends a prefetch of a line that the cache holds. It still takes a place in the prefetch buffer. */
  discardDuplicate({ line, tag: mshr }: Message): void {
    const { buffer, tags } = this;
    this.victimLine = -1;
    if (buffer !== null) this.occupy(buffer.place(tags, line), duplicateOf(line), LineState.Invalid, 0);
    this.mshrs.free(mshr);
    this.recorder?.duplicated(mshr);
  }

  /** Takes a dirty line from above. A miss needs no fetch. */
  writeBack(line: Message, version: number): void {
    const isPresent = this.tags.find(line.line) >= 0;
    this.counts.count(line.core, Origin.WriteBack, isPresent ? Outcome.Hit : Outcome.Miss);
    const slot = this.insert(line, LineState.Modified, version, false);
    if (!isPresent) this.recorder?.written(slot, line.core);
  }

  raise(slot: number, state: LineState, version: number): void {
    const { states, versions } = this.tags;
    if (state > states[slot]) states[slot] = state;
    if (version > versions[slot]) versions[slot] = version;
  }

  remove(slot: number, cause: EvictionCause): void {
    const line = this.tags.lines[slot];
    this.tags.lines[slot] = -1;
    this.recorder?.evicted(line, slot, cause);
  }

  private wayAt(slot: number): Way {
    const { lines, states, firstBufferSlot } = this.tags;
    return {
      line: lines[slot],
      state: states[slot],
      staleness: slot < firstBufferSlot ? (this.policy.staleness?.(slot) ?? null) : null,
      isUnusedPrefetch: this.recorder?.holdsUnused(slot) ?? false,
    };
  }

  private takeMshr(access: Message): number {
    const { mshrs } = this;
    const joined = mshrs.find(access.line);
    this.isNew = joined < 0;
    if (joined >= 0 || mshrs.full) return joined;
    const mshr = mshrs.allocate(access.line, this.context.bus.now);
    this.recorder?.missed(mshr, access.core);
    return mshr;
  }

  /** Puts a line in, or raises the state and version of the copy that is there. Returns its slot. */
  private insert(cause: Message, state: LineState, version: number, isPrefetch: boolean): number {
    const { tags, buffer } = this;
    this.victimLine = -1;
    const copy = tags.find(cause.line);
    if (copy >= 0) {
      this.raise(copy, state, version);
      if (copy >= tags.firstBufferSlot) return this.leaveBuffer(copy, cause);
      if (this.writesPromote && cause.origin === Origin.WriteBack) this.policy.hit(copy, cause);
      return copy;
    }
    const isBuffered = isPrefetch && buffer !== null;
    const slot = isBuffered ? buffer.place(tags, cause.line) : this.chooseSlot(cause.line);
    this.occupy(slot, cause.line, state, version);
    if (!isBuffered) this.policy.inserted(slot, cause);
    return slot;
  }

  private leaveBuffer(from: number, cause: Message): number {
    const { tags } = this;
    const slot = this.chooseSlot(cause.line);
    this.occupy(slot, cause.line, tags.states[from], tags.versions[from]);
    tags.lines[from] = -1;
    this.recorder?.moved(from, slot);
    this.policy.inserted(slot, cause);
    return slot;
  }

  protected chooseSlot(line: number): number {
    const set = this.tags.setOf(line);
    const empty = this.tags.findEmpty(set);
    return empty >= 0 ? empty : this.policy.victim(set);
  }

  protected occupy(slot: number, line: number, state: LineState, version: number): void {
    const { tags } = this;
    if (tags.lines[slot] >= 0) this.evict(slot);
    tags.lines[slot] = line;
    tags.states[slot] = state;
    tags.versions[slot] = version;
  }

  protected evict(slot: number): void {
    const { tags } = this;
    this.victimLine = tags.lines[slot];
    this.victimState = tags.states[slot];
    this.victimVersion = tags.versions[slot];
    this.counters.evictions++;
    if (this.victimState === LineState.Modified) this.counters.dirtyEvictions++;
    this.victimUnused = this.recorder !== null && this.recorder.holdsUnused(slot);
    this.remove(slot, EvictionCause.Replacement);
  }
}
