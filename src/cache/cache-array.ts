import { InvariantError } from '../kernel/errors.js';
import type { CounterOwner } from '../kernel/statistics.js';
import { LineState, Page } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import type { Memory } from '../ports/memory.js';
import { isDemand, Origin, type Message } from '../ports/message.js';
import { isBalanced, newLedger, PrefetchMark } from '../prefetch/ledger.js';
import { PrefetchUnit, type PrefetchTarget } from '../prefetch/prefetch-unit.js';
import { EvictionCause, type CacheLevel } from '../prefetch/prefetcher.js';
import { Outcome, type AccessCounts } from './access-counts.js';
import { MshrFile } from './mshr-file.js';
import type { ReplacementPolicy } from './replacement/policy.js';
import { createReplacement } from './replacement/registry.js';
import type { CacheSettings } from './settings.js';
import { TagArray, type BankBits } from './tag-array.js';

export interface CacheOptions {
  /** The prefix of its statistics. */
  name: string;
  level: CacheLevel;
  /** The core, or for the LLC the bank. */
  index: number;
  settings: CacheSettings;
  memory: Pick<Memory, 'capacity' | 'cyclesPerLine'>;
  bankBits?: BankBits;
  counts: AccessCounts;
}

/** What every cache level has: tags, MSHRs, replacement, counters and the prefetch ledger. */
export class CacheArray implements CounterOwner {
  readonly tags: TagArray;
  readonly mshrs: MshrFile;
  readonly counters = {
    /** Summed over the misses, from leaving this cache to the fill. */
    missCycles: 0,
    evictions: 0,
    dirtyEvictions: 0,
    prefetch: newLedger(),
  };
  /** Null while no prefetch can arise, so that a cache without prefetchers pays one branch. */
  prefetchUnit: PrefetchUnit | null = null;

  /** What the last `insert` displaced; the line is -1 if nothing. */
  victimLine = -1;
  victimState = LineState.Invalid;
  victimVersion = 0;
  /** Whether the last `miss` took a new MSHR. */
  isNew = false;

  private readonly counts: AccessCounts;
  private readonly policy: ReplacementPolicy;
  private readonly writesPromote: boolean;
  private readonly name: string;

  constructor(
    private readonly context: Context,
    { name, index, settings, counts, bankBits = { low: 0, count: 0 } }: CacheOptions,
  ) {
    const { ways } = settings;
    const sets = (settings.size / context.lineSize / ways) >> bankBits.count;
    this.name = name;
    this.counts = counts;
    this.tags = new TagArray(sets, ways, bankBits);
    this.mshrs = new MshrFile(settings.mshrs);
    const random = context.random(`${name}.replacement.${index}`);
    this.policy = createReplacement(settings.replacement, { sets, ways, random });
    this.writesPromote = settings.writesPromote ?? true;
    context.statistics.add(name, this.counters, this);
  }

  addPrefetchUnit(target: PrefetchTarget, options: CacheOptions): void {
    const { lineSize } = this.context;
    const { name, level, settings, memory } = options;
    this.prefetchUnit = new PrefetchUnit(this.context, target, this.counters.prefetch, {
      name,
      facts: {
        level,
        lineSize,
        linesPerPage: Page.Bytes / lineSize,
        lines: this.tags.lines.length,
        mshrs: settings.mshrs,
        queueSize: settings.prefetchQueue,
      },
      choices: settings.prefetcher,
      core: options.index,
      latency: settings.prefetchLatency,
      memoryLines: Math.min(memory.capacity / lineSize, 2 ** 31 - 1),
      memoryCyclesPerLine: memory.cyclesPerLine,
    });
  }

  countHit(access: Message): void {
    this.counts.count(access.core, access.origin, Outcome.Hit);
  }

  hit(slot: number, access: Message): void {
    this.countHit(access);
    if (this.writesPromote || access.origin !== Origin.Store) this.policy.hit(slot, access);
    if (this.prefetchUnit !== null) this.showUse(this.prefetchUnit, slot, access, true);
  }

  /**
   * Counts a miss and returns its MSHR, which `isNew` then tells from one joined. Returns -1, with nothing
   * counted, if none is free. `slot` is the line's read-only copy that a write could not use, or -1.
   */
  miss(access: Message, slot: number): number {
    const { mshrs, counters, prefetchUnit } = this;
    const demand = isDemand(access.origin);
    let mshr = mshrs.find(access.line);
    this.isNew = mshr < 0;
    if (mshr < 0) {
      if (mshrs.full) return -1;
      mshr = mshrs.allocate(access.line, this.context.bus.now);
    }
    this.counts.count(access.core, access.origin, this.isNew ? Outcome.Miss : Outcome.Merge);
    if (prefetchUnit === null) return mshr;
    if (slot >= 0) this.showUse(prefetchUnit, slot, access, false);
    else {
      const mark = demand ? mshrs.prefetchMarks[mshr] : PrefetchMark.None;
      if (mark === PrefetchMark.Counted) counters.prefetch.late++;
      if (demand) mshrs.prefetchMarks[mshr] = PrefetchMark.None;
      prefetchUnit.accessed(access, false, !this.isNew, mark !== PrefetchMark.None, mshrs.metadata[mshr]);
    }
    return mshr;
  }

  /** Takes a free MSHR for a prefetch of an absent line. */
  allocatePrefetch(line: number, metadata: number): number {
    const mshr = this.mshrs.allocate(line, this.context.bus.now);
    this.mshrs.beganAsPrefetch[mshr] = 1;
    this.mshrs.prefetchMarks[mshr] = PrefetchMark.Counted;
    this.mshrs.metadata[mshr] = metadata;
    this.counters.prefetch.issued++;
    return mshr;
  }

  /** Installs the line of a reply and frees its MSHR, the reply's `tag`. */
  fill(reply: Message, state: LineState): void {
    const { tags, mshrs } = this;
    const mshr = reply.tag;
    const slot = this.insert(reply, state, reply.version);
    const latency = this.context.bus.now - mshrs.startedAt[mshr];
    if (isDemand(reply.origin)) this.counters.missCycles += latency;
    if (this.prefetchUnit === null) return mshrs.free(mshr);
    tags.prefetchMarks[slot] = mshrs.prefetchMarks[mshr];
    tags.metadata[slot] = mshrs.metadata[mshr];
    mshrs.free(mshr);
    this.prefetchUnit.filled(
      reply,
      mshrs.beganAsPrefetch[mshr] === 1,
      tags.metadata[slot],
      latency,
      this.victimLine,
    );
  }

  /** Takes a dirty line from above. A miss needs no fetch. */
  writeBack(line: Message, version: number): void {
    this.counts.count(
      line.core,
      Origin.WriteBack,
      this.tags.find(line.line) >= 0 ? Outcome.Hit : Outcome.Miss,
    );
    this.insert(line, LineState.Modified, version);
  }

  /** Puts a line in, or raises the state and version of the copy that is there. Returns its slot. */
  private insert(cause: Message, state: LineState, version: number): number {
    const { tags } = this;
    this.victimLine = -1;
    let slot = tags.find(cause.line);
    if (slot >= 0) {
      this.raise(slot, state, version);
      if (this.writesPromote && cause.origin === Origin.WriteBack) this.policy.hit(slot, cause);
      return slot;
    }
    const set = tags.setOf(cause.line);
    slot = tags.findEmpty(set);
    if (slot < 0) {
      slot = this.policy.victim(set);
      this.victimLine = tags.lines[slot];
      this.victimState = tags.states[slot];
      this.victimVersion = tags.versions[slot];
      this.counters.evictions++;
      if (this.victimState === LineState.Modified) this.counters.dirtyEvictions++;
      this.remove(slot, EvictionCause.Replacement);
    }
    tags.lines[slot] = cause.line;
    tags.states[slot] = state;
    tags.versions[slot] = version;
    this.policy.inserted(slot, cause);
    return slot;
  }

  raise(slot: number, state: LineState, version: number): void {
    const { states, versions } = this.tags;
    if (state > states[slot]) states[slot] = state;
    if (version > versions[slot]) versions[slot] = version;
  }

  remove(slot: number, cause: EvictionCause): void {
    const { tags } = this;
    const line = tags.lines[slot];
    tags.lines[slot] = -1;
    if (this.prefetchUnit === null) return;
    const mark = tags.prefetchMarks[slot];
    if (mark === PrefetchMark.Counted) this.counters.prefetch.useless++;
    tags.prefetchMarks[slot] = PrefetchMark.None;
    this.prefetchUnit.evicted(line, cause, mark !== PrefetchMark.None, tags.metadata[slot]);
  }

  settleCounters(): void {
    const ledger = this.counters.prefetch;
    if (ledger.issued === 0) return;
    ledger.unresolved = countMarked(this.tags.prefetchMarks) + countMarked(this.mshrs.prefetchMarks);
    if (this.context.check && !isBalanced(ledger)) {
      throw new InvariantError(
        `the prefetch ledger of ${this.name} does not add up: ${JSON.stringify(ledger)}`,
      );
    }
  }

  countersReset(): void {
    if (this.prefetchUnit === null) return;
    for (const marks of [this.tags.prefetchMarks, this.mshrs.prefetchMarks]) {
      for (let i = 0; i < marks.length; i++)
        if (marks[i] === PrefetchMark.Counted) marks[i] = PrefetchMark.Earlier;
    }
  }

  private showUse(unit: PrefetchUnit, slot: number, access: Message, hit: boolean): void {
    const { tags } = this;
    const mark = isDemand(access.origin) ? tags.prefetchMarks[slot] : PrefetchMark.None;
    if (mark === PrefetchMark.Counted) this.counters.prefetch.timely++;
    if (mark !== PrefetchMark.None) tags.prefetchMarks[slot] = PrefetchMark.None;
    unit.accessed(access, hit, !hit && !this.isNew, mark !== PrefetchMark.None, tags.metadata[slot]);
  }
}

function countMarked(marks: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < marks.length; i++) if (marks[i] === PrefetchMark.Counted) count++;
  return count;
}
