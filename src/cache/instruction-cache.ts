import type { CacheController } from '../coherence/cache-controller.js';
import type { Context } from '../ports/context.js';
import { MessageKind, type Message } from '../ports/message.js';
import { FillLevel } from '../prefetch/prefetcher.js';
import type { CacheOptions } from './cache-array.js';
import { L1Cache } from './l1-cache.js';
import type { L2Cache } from './l2-cache.js';
import type { L1iSettings } from './settings.js';

/** An L1I with what only instruction prefetchers ask for: no probing, confirmation bits, and paired requests. */
export class PrefetchingInstructionCache extends L1Cache {
  private readonly probes: boolean;
  private readonly confirms: boolean;
  /** For each MSHR, the request for the line that follows its own from the L2, and the cycles between them. */
  private readonly partners: (Message | null)[];
  private readonly transferCycles: Int32Array;

  constructor(
    context: Context,
    controller: CacheController,
    l2: L2Cache | null,
    options: CacheOptions<L1iSettings>,
  ) {
    super(context, controller, l2, options);
    this.probes = options.settings.prefetchProbe;
    this.confirms = options.settings.confirmationBit;
    this.partners = new Array<Message | null>(this.mshrCount).fill(null);
    this.transferCycles = new Int32Array(this.mshrCount);
    if (this.confirms) l2?.keepConfirmationBits(this);
  }

  override startPrefetch(prefetch: Message, fill: FillLevel): boolean {
    if (this.probes || fill !== FillLevel.Here) return super.startPrefetch(prefetch, fill);
    const { array } = this;
    if (this.inFlight(prefetch.line) || array.isBuffered(prefetch.line)) return true;
    if (array.mshrs.fullForPrefetch) return false;
    this.sendMiss(MessageKind.Read, prefetch, array.allocatePrefetch(prefetch));
    return true;
  }

  startPaired(prefetch: Message, transferCycles: number): boolean {
    const { array } = this;
    const { line } = prefetch;
    const missed = array.mshrs.find(line - 1);
    if (this.l2 === null || missed < 0 || this.partners[missed] !== null) return false;
    if (this.inFlight(line) || array.isBuffered(line) || array.mshrs.fullForPrefetch) return false;
    if (this.probes && this.contains(line)) return false;
    const partner = (this.partners[missed] = this.outward(MessageKind.Read, prefetch));
    partner.tag = array.allocatePrefetch(prefetch);
    this.transferCycles[missed] = transferCycles;
    return true;
  }

  protected override install(fill: Message): void {
    const { array, partners } = this;
    const partner = partners[fill.tag];
    if (partner !== null) this.l2?.sendAlong(partner, this.transferCycles[fill.tag]);
    partners[fill.tag] = null;
    if (this.probes || !array.isUnclaimedPrefetch(fill.tag) || !this.contains(fill.line))
      return super.install(fill);
    array.discardDuplicate(fill);
    this.finish(fill);
  }

  protected override retireVictim(fill: Message): void {
    if (this.confirms && this.array.victimUnused) this.l2?.unconfirm(this.array.victimLine >> this.shift);
    super.retireVictim(fill);
  }
}
