import type { CacheController } from '../coherence/cache-controller.js';
import type { Context } from '../ports/context.js';
import { MessageKind, type Message } from '../ports/message.js';
import { FillLevel } from '../prefetch/prefetcher.js';
import type { CacheOptions } from './cache-options.js';
import { L1Cache } from './l1-cache.js';
import type { L2Cache } from './l2-cache.js';
import type { L1iSettings } from './settings.js';

/** An L1I with what only some instruction prefetchers ask for: no probing, or confirmation bits. */
export class PrefetchingInstructionCache extends L1Cache {
  private readonly probes: boolean;
  private readonly confirms: boolean;

  constructor(
    context: Context,
    controller: CacheController,
    l2: L2Cache | null,
    options: CacheOptions<L1iSettings>,
  ) {
    super(context, controller, l2, options);
    this.probes = options.settings.prefetchProbe;
    this.confirms = options.settings.confirmationBit;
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

  protected override isSeenByProbe(line: number): boolean {
    return this.probes && this.contains(line);
  }

  protected override install(fill: Message): void {
    const { array } = this;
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
