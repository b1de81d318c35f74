import { Trait } from '../../../ports/feedback.js';
import { Origin } from '../../../ports/message.js';
import type { AccessEvent, EvictionEvent, FillEvent } from '../../prefetcher.js';
import type { CacheWatcher } from '../throttle.js';

/** Indexed by the bits `Critical` and `Accurate`. */
const KINDS = ['neither', 'critical', 'accurate', 'criticalAccurate'];
const KIND_MASK = Trait.Critical | Trait.Accurate;
const KIND_BITS = 2;
const BINS = ['hits0', 'hits1', 'hits2', 'hits3', 'hits4OrMore'];

/** The paper's Figure 4: hits on each prefetched LLC line until its eviction. It steers nothing. */
export class ReuseHistogram implements CacheWatcher {
  readonly counters = Object.fromEntries(
    KINDS.map((kind) => [kind, Object.fromEntries(BINS.map((bin) => [bin, 0]))]),
  );
  /** By line: its hits, above the traits of its thread when it came in. */
  private readonly resident = new Map<number, number>();

  constructor(private readonly traits: Uint8Array) {}

  onFill(fill: FillEvent): void {
    if (fill.origin === Origin.Prefetch) this.resident.set(fill.line, this.traits[fill.core] & KIND_MASK);
  }

  onAccess(access: AccessEvent): void {
    const entry = access.hit ? this.resident.get(access.line) : undefined;
    if (entry === undefined || entry >> KIND_BITS === BINS.length - 1) return;
    this.resident.set(access.line, entry + (1 << KIND_BITS));
  }

  onEviction({ line }: EvictionEvent): void {
    const entry = this.resident.get(line);
    if (entry === undefined) return;
    this.resident.delete(line);
    this.counters[KINDS[entry & KIND_MASK]][BINS[entry >> KIND_BITS]]++;
  }
}
