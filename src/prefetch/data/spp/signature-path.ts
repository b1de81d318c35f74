import { bitsFor } from '../../../kernel/bits.js';
import { FillLevel } from '../../prefetcher.js';
import type {
  AccessEvent,
  Aggressiveness,
  CacheFacts,
  EvictionEvent,
  Prefetcher,
  PrefetcherDescription,
  PrefetchHost,
} from '../../prefetcher.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import { staysInPage } from '../page.js';
import { pageTagBits, pageTagOf } from '../page-tags.js';
import { Trigger } from '../triggers.js';
import { Verdict, type Admission } from './admission.js';
import { LineFilter } from './line-filter.js';
import { PageCrossings } from './page-crossings.js';
import { nextSignature, PatternTable, SIGNATURE_BITS } from './pattern-table.js';
import type { SignaturePathParameters } from './settings.js';

const ACCURACY_BITS = 10;

/** SPP's learning and lookahead, around an admission step that its owner supplies. */
export class SignaturePath implements Prefetcher {
  readonly counters = { lookaheads: 0, steps: 0, sentHere: 0, sentToLlc: 0, rejected: 0, pagesSeeded: 0 };
  private readonly trigger: Trigger;
  /** Whatever the trigger, any access of the chosen origins shows that a prefetch was useful. */
  private readonly observed: Trigger;
  private readonly pages: AssociativeTable;
  private readonly lastOffsets: Uint8Array;
  private readonly signatures: Uint16Array;
  private readonly patterns: PatternTable;
  private readonly crossings: PageCrossings;
  private readonly filter: LineFilter;
  private readonly used: Uint8Array;
  private issued = 0;
  private useful = 0;
  private maxDepth: number;
  /** Prefetches that the present trigger may still send. */
  private allowance = 0;
  // A fraction makes V8 lay the field out as a double from the start.
  private readonly candidate = { line: 0.5, confidence: 0, depth: 0, signature: 0, distance: 0 };

  constructor(
    private readonly parameters: SignaturePathParameters,
    private readonly host: PrefetchHost,
    private readonly admission: Admission,
  ) {
    this.trigger = new Trigger(parameters);
    this.observed = new Trigger({ trigger: 'access', origins: parameters.origins });
    this.pages = new AssociativeTable(parameters.pages);
    this.lastOffsets = new Uint8Array(parameters.pages);
    this.signatures = new Uint16Array(parameters.pages);
    this.patterns = new PatternTable(parameters.patterns, parameters.deltas);
    this.crossings = new PageCrossings(parameters.crossings);
    this.filter = new LineFilter(parameters.filterEntries);
    this.used = new Uint8Array(parameters.filterEntries);
    this.maxDepth = parameters.depth;
  }

  static storageBits(parameters: SignaturePathParameters, cache: CacheFacts): number {
    const { pages, patterns, deltas, filterEntries, crossings, trigger } = parameters;
    const offsetBits = bitsFor(cache.linesPerPage);
    const validAndUsedBits = pages + filterEntries;
    return (
      pageTagBits(pages) +
      pages * (offsetBits + SIGNATURE_BITS) +
      PatternTable.storageBits(patterns, deltas, offsetBits + 1) +
      LineFilter.storageBits(filterEntries) +
      validAndUsedBits +
      PageCrossings.storageBits(crossings, offsetBits) +
      2 * ACCURACY_BITS +
      Trigger.storageBits(trigger, cache)
    );
  }

  /** A throttle limits the steps of the lookahead. */
  static ladder({ depth }: SignaturePathParameters): Aggressiveness[] {
    const depths = [...[1, 2, 4, 16].filter((steps) => steps < depth), depth];
    return depths.map((steps) => ({ degree: steps, distance: steps }));
  }

  setAggressiveness({ degree }: Aggressiveness): void {
    this.maxDepth = degree;
  }

  describe(): PrefetcherDescription {
    const { issued, useful, maxDepth } = this;
    return { values: { 'issued lately': issued, 'useful lately': useful, 'deepest look-ahead': maxDepth } };
  }

  onAccess(access: AccessEvent): void {
    if (!this.observed.fires(access)) return;
    this.noteUse(access.line);
    if (!this.trigger.fires(access)) return;
    const signature = this.learn(access.line);
    if (signature < 0) return;
    this.allowance = this.admission.begin?.(access) ?? this.maxDepth * this.patterns.ways;
    this.lookAhead(access.line, signature);
  }

  onEviction({ line }: EvictionEvent): void {
    const { filter, admission } = this;
    if (filter.remove(line) && this.used[filter.slotOf(line)] === 0) admission.resolved?.(line, false);
    admission.evicted?.(line);
  }

  private noteUse(line: number): void {
    const slot = this.filter.slotOf(line);
    if (!this.filter.has(line)) this.admission.unforeseen?.(line);
    else if (this.used[slot] === 0) {
      this.used[slot] = 1;
      this.useful = Math.min(this.useful + 1, (1 << ACCURACY_BITS) - 1);
      this.admission.resolved?.(line, true);
    }
  }

  /** Returns the page's new signature, or -1 if its last access was to this same line. */
  private learn(line: number): number {
    const { linesPerPage } = this.host;
    const { signatures } = this;
    const page = pageTagOf(line, linesPerPage);
    const offset = line & (linesPerPage - 1);
    let slot = this.pages.find(page);
    if (slot < 0) {
      slot = this.pages.allocate(page);
      signatures[slot] = this.crossings.signatureAt(offset);
      if (signatures[slot] !== 0) this.counters.pagesSeeded++;
    } else {
      const delta = offset - this.lastOffsets[slot];
      if (delta === 0) return -1;
      if (signatures[slot] !== 0) this.patterns.train(signatures[slot], delta);
      signatures[slot] = nextSignature(signatures[slot], delta, linesPerPage);
    }
    this.lastOffsets[slot] = offset;
    return signatures[slot];
  }

  /** Alpha, in percent. */
  private accuracy(): number {
    if (this.parameters.fixedAccuracy > 0) return this.parameters.fixedAccuracy;
    return this.useful >= this.issued ? 100 : ((100 * this.useful) / this.issued) | 0;
  }

  private lookAhead(line: number, firstSignature: number): void {
    const { candidate, patterns } = this;
    const { deltas, deltaCounts, rowCounts, ways } = patterns;
    const { linesPerPage } = this.host;
    const { stopThreshold } = this.admission;
    const accuracy = this.accuracy();
    let signature = firstSignature;
    let distance = 0;
    // In hundredths of a percent: the confidence of the path so far, times alpha after the first step.
    let weight = 100 * 100;
    this.counters.lookaheads++;

    for (let depth = 0; depth < this.maxDepth; depth++) {
      const row = patterns.rowOf(signature);
      let bestConfidence = 0;
      let bestDelta = 0;
      for (let slot = row * ways; slot < (row + 1) * ways; slot++) {
        if (deltaCounts[slot] === 0) continue;
        const confidence = ((weight * deltaCounts[slot]) / (100 * rowCounts[row])) | 0;
        if (confidence < stopThreshold) continue;
        candidate.distance = distance + deltas[slot];
        candidate.line = line + candidate.distance;
        candidate.confidence = confidence;
        candidate.depth = depth;
        candidate.signature = signature;
        if (!staysInPage(line, candidate.distance, linesPerPage)) this.rememberCrossing(deltas[slot]);
        else if (this.admit() === Verdict.Prune) continue;
        if (confidence > bestConfidence) {
          bestConfidence = confidence;
          bestDelta = deltas[slot];
        }
      }
      if (bestConfidence === 0) return;
      this.counters.steps++;
      distance += bestDelta;
      if (this.allowance === 0 || !staysInPage(line, distance, linesPerPage)) return;
      signature = nextSignature(signature, bestDelta, linesPerPage);
      weight = accuracy * bestConfidence;
    }
  }

  private rememberCrossing(delta: number): void {
    const { line, signature, confidence } = this.candidate;
    if (confidence < this.admission.crossingThreshold) return;
    const { linesPerPage } = this.host;
    const offset = line & (linesPerPage - 1);
    this.crossings.record(offset, nextSignature(signature, delta, linesPerPage), confidence);
  }

  private admit(): Verdict {
    const { candidate, admission } = this;
    let verdict = admission.judge(candidate);
    if (this.filter.has(candidate.line)) return verdict;
    if (verdict === Verdict.LlcOnly && this.host.level === 'llc') verdict = Verdict.Here;
    if (verdict === Verdict.Skip || verdict === Verdict.Prune) this.counters.rejected++;
    else if (!this.send(candidate.line, verdict === Verdict.Here)) return verdict;
    admission.applied?.(candidate, verdict);
    return verdict;
  }

  private send(line: number, here: boolean): boolean {
    if (this.allowance === 0 || !this.host.prefetch(line, here ? FillLevel.Here : FillLevel.LlcOnly)) {
      this.allowance = 0;
      return false;
    }
    this.allowance--;
    // A line for the LLC stays out of the filter, so that a later and surer trigger can bring it closer.
    if (here) this.enterInFilter(line);
    else this.counters.sentToLlc++;
    return true;
  }

  private enterInFilter(line: number): void {
    this.counters.sentHere++;
    this.filter.add(line);
    this.used[this.filter.slotOf(line)] = 0;
    if (++this.issued < 1 << ACCURACY_BITS) return;
    this.issued >>= 1;
    this.useful >>= 1;
  }
}
