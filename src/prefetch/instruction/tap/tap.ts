import { bitsFor } from '../../../kernel/bits.js';
import { definePrefetcher, FillLevel } from '../../prefetcher.js';
import type {
  AccessEvent,
  CacheFacts,
  EvictionEvent,
  FillEvent,
  Prefetcher,
  PrefetchHost,
} from '../../prefetcher.js';
import { ShadowTags } from '../shadow-tags.js';
import { AncestryTable } from './ancestry-table.js';
import { Audit } from './audit.js';
import { DescendantWalk } from './descendant-walk.js';
import { PageBuffer } from './page-buffer.js';
import { tapSchema, type TapParameters } from './settings.js';

/** The metadata of a prefetch. */
const enum Source {
  NextLine,
  Ancestry,
}

const enum Bits {
  Address = 64,
}

export class TapPrefetcher implements Prefetcher {
  readonly counters = {
    nextLineAccepted: 0,
    nextLineUsed: 0,
    ancestryAccepted: 0,
    ancestryUsed: 0,
    descendantsFound: 0,
    pagesAdded: 0,
    pagesReplaced: 0,
    stays: 0,
    staysHalfDead: 0,
    staysDeadOnArrival: 0,
    shadowProbes: 0,
    shadowErrors: 0,
  };
  readonly table: AncestryTable;
  readonly pages: PageBuffer;
  /** Distinct lines, newest first, then -1. */
  readonly history: Float64Array;
  private readonly historyRows: Int32Array;
  /** The accuracy counters. */
  issued = 0;
  useful = 0;
  private readonly maxCount: number;
  private readonly shadow: ShadowTags;
  private readonly walk: DescendantWalk;
  /** The row and confidence from which a walk would find what the last one did; -1 once the table has changed. */
  private walkedRow = -1;
  private walkedConfidence = 0.5;
  /** The lines proposed on the present access. */
  private readonly proposed: Float64Array;
  /** Prefetches in flight that a demand has joined, which their MSHRs know. */
  private readonly joined = new Set<number>();
  private readonly audit: Audit | null;

  constructor(
    private readonly parameters: TapParameters,
    private readonly host: PrefetchHost,
  ) {
    this.table = new AncestryTable(parameters);
    this.pages = new PageBuffer(parameters.pages, host.linesPerPage, this.counters);
    this.history = new Float64Array(parameters.history).fill(-1);
    this.historyRows = new Int32Array(parameters.history);
    this.maxCount = 2 ** parameters.accuracyBits - 1;
    this.shadow = new ShadowTags(host, parameters.shadowTagBits);
    this.walk = new DescendantWalk(parameters, this.table, this.pages);
    this.proposed = new Float64Array(this.walk.lines.length + 1);
    this.audit = parameters.audit ? new Audit(host, this.counters) : null;
  }

  onAccess(access: AccessEvent): void {
    const { line } = access;
    if (access.own) this.countUse(access);
    if (access.hit) this.noteHit(line);
    else this.learn(line);
    this.prefetchFrom(line);
    this.remember(line);
  }

  onEviction({ line }: EvictionEvent): void {
    this.audit?.evicted(line);
    const slot = this.shadow.find(line);
    if (slot < 0) return;
    if (this.shadow.unused[slot] === 1) this.unlearn(line);
    this.shadow.free(slot);
  }

  onFill({ line, own }: FillEvent): void {
    this.audit?.filled(line);
    this.shadow.place(this.shadow.victimFor(line), line, own && !this.joined.delete(line));
  }

  private countUse({ line, hit, metadata }: AccessEvent): void {
    if (this.useful < this.maxCount) this.useful++;
    if (!hit) this.joined.add(line);
    if (metadata === Source.NextLine) this.counters.nextLineUsed++;
    else this.counters.ancestryUsed++;
  }

  private noteHit(line: number): void {
    this.audit?.hit(line);
    const slot = this.shadow.find(line);
    if (slot < 0) return;
    this.shadow.touch(slot);
    this.shadow.unused[slot] = 0;
  }

  private learn(line: number): void {
    const { history, historyRows, table } = this;
    const code = this.pages.encode(line);
    for (let age = 0; age < history.length && history[age] >= 0; age++) {
      const ancestor = history[age];
      if (ancestor === line || (ancestor === line - 1 && this.parameters.nextLine)) continue;
      table.strengthen(historyRows[age], code);
    }
    this.walkedRow = -1;
  }

  private unlearn(line: number): void {
    const { history, historyRows, table } = this;
    const code = this.pages.find(line);
    if (code < 0) return;
    for (let age = 0; age < history.length && history[age] >= 0; age++)
      table.weaken(historyRows[age], code, this.parameters.uselessPenalty);
    this.walkedRow = -1;
  }

  private prefetchFrom(line: number): void {
    const { walk, issued } = this;
    const row = this.table.rowOf(line);
    const confidence = this.parameters.scaleByAccuracy && issued > 0 ? Math.min(1, this.useful / issued) : 1;
    if (row !== this.walkedRow || confidence !== this.walkedConfidence) {
      walk.run(row, confidence);
      this.walkedRow = row;
      this.walkedConfidence = confidence;
    }
    this.counters.descendantsFound += walk.length;
    const { proposed } = this;
    let count = 0;
    if (this.parameters.nextLine && this.isMissing(line + 1)) {
      proposed[count++] = line + 1;
      this.propose(0, Source.NextLine);
    }
    for (let index = 0; index < walk.length; index++) {
      const descendant = walk.lines[index];
      if (!this.isMissing(descendant)) continue;
      let place = 0;
      while (place < count && proposed[place] !== descendant) place++;
      if (place < count) continue;
      proposed[count++] = descendant;
      this.propose(place, Source.Ancestry);
    }
  }

  private isMissing(line: number): boolean {
    const isInShadow = this.shadow.find(line) >= 0;
    this.audit?.probed(line, isInShadow);
    return !isInShadow;
  }

  private propose(place: number, source: Source): void {
    if (!this.host.prefetch(this.proposed[place], FillLevel.Here, source)) return;
    if (source === Source.NextLine) this.counters.nextLineAccepted++;
    else this.counters.ancestryAccepted++;
    if (this.issued === this.maxCount) {
      this.issued >>= 1;
      this.useful >>= 1;
    }
    this.issued++;
  }

  private remember(line: number): void {
    const { history, historyRows } = this;
    if (history[0] === line) return;
    let age = 0;
    while (age < history.length - 1 && history[age] !== line) age++;
    for (; age > 0; age--) {
      history[age] = history[age - 1];
      historyRows[age] = historyRows[age - 1];
    }
    history[0] = line;
    historyRows[0] = this.table.rowOf(line);
  }
}

function storageBits(parameters: TapParameters, cache: CacheFacts): number {
  const { rows, descendants, weightBits, pages, history, shadowTagBits } = parameters;
  const line = Bits.Address - bitsFor(cache.lineSize);
  const offset = bitsFor(cache.linesPerPage);
  return (
    rows * (1 + descendants * (1 + bitsFor(pages) + offset + weightBits)) +
    pages * (2 + line - offset) +
    history * line +
    ShadowTags.storageBits(cache, shadowTagBits, 2) +
    (parameters.scaleByAccuracy ? 2 * parameters.accuracyBits : 0)
  );
}

export const tap = definePrefetcher({
  name: 'tap',
  summary: 'Links each fetched line to the misses that came soon after it, and follows the links.',
  source: 'N. Gober et al., "The Temporal Ancestry Prefetcher", 2020',
  levels: ['l1i'],
  parameters: tapSchema,
  storageBits,
  create: (parameters, host) => new TapPrefetcher(parameters, host),
});
