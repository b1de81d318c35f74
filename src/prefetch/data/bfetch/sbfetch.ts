import { Operation } from '../../../ports/instruction-ring.js';
import { definePrefetcher } from '../../prefetcher.js';
import type { AccessEvent, EvictionEvent, ExecutedEvent, FillEvent, PrefetchHost } from '../../prefetcher.js';
import { BFetchEngine, Metadata } from './engine.js';
import { InvalidationFilter } from './invalidation-filter.js';
import { sbfetchSchema, type SBFetchParameters } from './settings.js';
import { sbfetchStorage } from './storage.js';
import { SyncTracker } from './sync-tracker.js';

class SBFetchEngine extends BFetchEngine {
  private readonly bypasses = { walks: 0, issued: 0, used: 0, lockLineDrops: 0 };
  private readonly invalidations = { marks: 0, drops: 0 };
  private readonly sync: SyncTracker | null;
  private readonly unsafeLoads: InvalidationFilter | null;

  constructor(parameters: SBFetchParameters, host: PrefetchHost) {
    super(parameters, host);
    this.sync = parameters.lockBypass ? new SyncTracker(parameters, host.lineSize) : null;
    this.unsafeLoads = parameters.invalidationFilter ? new InvalidationFilter(parameters, host) : null;
    Object.assign(this.counters, { bypass: this.bypasses, invalidation: this.invalidations });
    if (this.sync !== null) Object.assign(this.counters, { sync: this.sync.counters });
  }

  onAtomic(instruction: ExecutedEvent): void {
    if (this.sync === null) return;
    const slot = this.sync.atomicStarted(instruction);
    if (slot < 0) return;
    this.bypasses.walks++;
    this.bypassTo(this.sync.resumeKeys[slot], instruction.sequence);
  }

  override onCommit(instruction: ExecutedEvent): void {
    super.onCommit(instruction);
    this.sync?.committed(instruction);
  }

  override onThreadSwitch(): void {
    super.onThreadSwitch();
    this.sync?.threadSwitched();
  }

  override onAccess(access: AccessEvent): void {
    super.onAccess(access);
    if (access.own && (access.metadata & Metadata.Bypass) !== 0) this.bypasses.used++;
  }

  override onFill(fill: FillEvent): void {
    super.onFill(fill);
    this.unsafeLoads?.filled(fill);
  }

  override onEviction(eviction: EvictionEvent): void {
    super.onEviction(eviction);
    if (this.unsafeLoads?.evicted(eviction, eviction.metadata & Metadata.LoadHash) === true)
      this.invalidations.marks++;
  }

  override skips(pc: number): boolean {
    return this.sync !== null && this.sync.spinsAt(pc);
  }

  protected override learnsFrom(operation: Operation): boolean {
    return this.sync === null ? super.learnsFrom(operation) : operation < Operation.LoadReserved;
  }

  protected override vetoes(address: number, hash: number): boolean {
    const wait = this.sync?.wait;
    if (this.unsafeLoads?.isMarked(hash) === true) this.invalidations.drops++;
    else if (wait?.isOpen === true && Math.floor(address / this.host.lineSize) === wait.line)
      this.bypasses.lockLineDrops++;
    else return false;
    return true;
  }

  protected override issued(metadata: number): void {
    if ((metadata & Metadata.Bypass) !== 0) this.bypasses.issued++;
  }
}

export const sbfetch = definePrefetcher({
  name: 'sbfetch',
  summary:
    'B-Fetch that walks on beyond a lock while it waits, and avoids lines that other cores will write.',
  source:
    'L. AlBarakat, P. Gratz and D. Jiménez, "SB-Fetch: Synchronization Aware Hardware Prefetching for Chip Multiprocessors", 2020',
  levels: ['l1d'],
  needs: ['values', 'atomics'],
  watchesPredictions: true,
  implies: () => ({ 'core.branch.trainAtCommit': true }),
  parameters: sbfetchSchema,
  storageBits(parameters, cache) {
    const { listed, added } = sbfetchStorage(parameters, cache.lines);
    return listed + added;
  },
  create: (parameters, host) => new SBFetchEngine(parameters, host),
});
