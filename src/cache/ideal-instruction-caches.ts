import { Lookup } from '../ports/cache.js';
import { MessageKind, type Message } from '../ports/message.js';
import { L1Cache } from './l1-cache.js';

/** The bound on any instruction prefetcher: every fetch hits, yet the levels below see the same lines. */
export class IdealInstructionCache extends L1Cache {
  override access(access: Message): number {
    if (this.contains(access.line)) return super.access(access);
    const { array } = this;
    array.countHit(access);
    if (!this.inFlight(access.line) && !array.mshrs.full)
      this.sendMiss(MessageKind.Read, access, array.mshrs.allocate(access.line, this.context.bus.now));
    return Lookup.Hit;
  }
}

/** Misses only on a line's first fetch. Instructions need no coherence, so it need not hold what it hits on. */
export class InfiniteInstructionCache extends L1Cache {
  private readonly fetched = new Set<number>();

  override access(access: Message): number {
    if (!this.fetched.has(access.line)) return super.access(access);
    this.array.countHit(access);
    return Lookup.Hit;
  }

  protected override install(fill: Message): void {
    this.fetched.add(fill.line);
    super.install(fill);
  }
}
