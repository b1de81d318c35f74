import type { Touch } from '../../core/memory-tap.js';
import type { CoherenceObserver } from '../../ports/cache.js';
import { HotLines } from './hot-lines.js';
import { sharerOf, type LineHistory, type OpenMiss, type Sharer } from './line-history.js';
import { RepeatFilter } from './repeat-filter.js';
import { addTally, addToSite, emptyTally, type Site } from './tally.js';

const enum Limit {
  SitesPerLine = 64,
  Sites = 16_384,
}

/**
 * Tells true from false sharing, after Dubois and others (1993). A coherence miss is true sharing if the
 * core, before it loses the line again, touches bytes that another core has written meanwhile, or
 * overwrites bytes that another has used. A line is followed from its first measured invalidation on.
 */
export class SharingClassifier implements CoherenceObserver {
  measuring = false;
  readonly lines = new HotLines();
  /** By PC, over all lines, including those that have since left the table. */
  readonly sites = new Map<number, Site>();
  private readonly closing: Site = { ...emptyTally(), address: 0 };
  private readonly repeatFilter: RepeatFilter;

  constructor(
    cores: number,
    private readonly lineSize: number,
  ) {
    this.repeatFilter = new RepeatFilter(this.lines.capacity, cores, lineSize);
  }

  lost(core: number, line: number): void {
    let place = this.lines.placeOf(line);
    if (place < 0 && this.measuring) this.repeatFilter.forgetLine((place = this.lines.admit(line)));
    const history = this.lines.histories.get(place);
    if (history === undefined) return;
    if (this.measuring) {
      history.heat++;
      history.invalidations++;
    }
    const sharer = sharerOf(history, core, this.lineSize);
    this.close(history, sharer, sharer.refetch, false);
    this.close(history, sharer, sharer.upgrade, false);
    sharer.hasLost = true;
    history.hasKnownVictim ||= sharer.isKnown;
  }

  gained(core: number, line: number, forWriting: boolean, cycles: number): void {
    const place = this.lines.placeOf(line);
    const history = place < 0 ? undefined : this.lines.histories.get(place);
    if (history === undefined) return;
    const sharer = sharerOf(history, core, this.lineSize);
    const takesOver = forWriting && history.hasKnownVictim;
    // A lone writer never loses the line, so each of its upgrades lasts until the next.
    this.close(history, sharer, sharer.upgrade, false);
    if (!sharer.hasLost && !forWriting) {
      // A cold or capacity miss, which brings the latest data for reasons of its own.
      this.close(history, sharer, sharer.refetch, false);
      sharer.unseen.fill(0);
    } else if (this.measuring && (sharer.hasLost || takesOver)) {
      const miss = sharer.hasLost ? sharer.refetch : sharer.upgrade;
      miss.count++;
      miss.cycles += cycles;
      if (takesOver) sharer.takeovers++;
    }
    if (forWriting) history.hasKnownVictim = false;
    sharer.hasLost = false;
    sharer.isKnown = true;
    this.repeatFilter.forgetCore(place, core);
  }

  touched(touch: Touch): void {
    const place = this.lines.placeOf(touch.line);
    if (place < 0) return;
    const offset = touch.address & (this.lineSize - 1);
    const end = Math.min(offset + touch.bytes, this.lineSize);
    for (let start = offset; start < end; start = (start | 31) + 1) {
      const word = start >> 5;
      const mask = ((1 << (end - start)) - 1) << (start & 31);
      if (!this.repeatFilter.repeats(place, touch.core, word, mask, touch.writes))
        this.use(place, touch, word, mask);
    }
  }

  private use(place: number, touch: Touch, word: number, mask: number): void {
    const history = this.lines.histories.get(place);
    if (history === undefined) return;
    const sharer = sharerOf(history, touch.core, this.lineSize);
    noteUse(sharer.refetch, touch);
    if (touch.writes) noteUse(sharer.upgrade, touch);
    sharer.used[word] |= mask;
    const seesNews = (sharer.unseen[word] & mask) !== 0;
    const overwrites = touch.writes && publish(history, sharer, word, mask);
    // One miss has brought all that was new.
    if (seesNews) sharer.unseen.fill(0);
    if (seesNews || overwrites) this.close(history, sharer, sharer.refetch, true);
    if (overwrites) this.close(history, sharer, sharer.upgrade, true);
  }

  /** A miss that nothing has used stays open: its access will ask for the line again. */
  private close(history: LineHistory, sharer: Sharer, miss: OpenMiss, isTrue: boolean): void {
    if (miss.pc < 0) return;
    const { closing } = this;
    closing.trueMisses = isTrue ? miss.count : 0;
    closing.falseMisses = isTrue ? 0 : miss.count;
    closing.missCycles = miss.cycles;
    closing.address = miss.address;
    addTally(history.tally, closing);
    addToSite(history.sites, Limit.SitesPerLine, miss.pc, closing);
    if (history.sites.has(miss.pc)) addToSite(this.sites, Limit.Sites, miss.pc, closing);
    history.addresses.set(miss.address, (history.addresses.get(miss.address) ?? 0) + miss.count);
    sharer.misses += miss.count;
    miss.count = miss.cycles = 0;
    miss.pc = -1;
  }
}

function noteUse(miss: OpenMiss, touch: Touch): void {
  if (miss.count === 0 || miss.pc >= 0) return;
  miss.pc = touch.pc;
  miss.address = touch.address;
}

/** Makes a write news to the other cores. Returns whether any of them had used those bytes. */
function publish({ sharers }: LineHistory, writer: Sharer, word: number, mask: number): boolean {
  let used = 0;
  for (let i = 0; i < sharers.length; i++) {
    const other = sharers[i];
    if (other === writer) continue;
    used |= other.used[word] & mask;
    other.used[word] &= ~mask;
    other.unseen[word] |= mask;
  }
  return used !== 0;
}
