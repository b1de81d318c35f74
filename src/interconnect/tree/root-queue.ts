import { Packet, PacketKind } from '../../ports/memory-tree.js';
import type { Funnel, TreeBuffer } from './packet-queue.js';
import type { TreeSettings } from './settings.js';

/** Wang's queue before a memory, in which requests wait in arrival order, where in the tree newcomers could overtake. */
export class RootQueue implements Funnel {
  /** Oldest first. Every dummy is the one `dummy`. */
  private readonly entries: Packet[] = [];
  private readonly dummy = new Packet();
  private readonly capacity: number;
  private readonly dummies: TreeSettings['dummies'];
  /** One request a cycle can leave the tree. */
  private bypassedAt = -1;

  constructor(
    { rootQueue, dummies }: TreeSettings,
    private readonly tree: Funnel,
  ) {
    this.capacity = rootQueue;
    this.dummies = dummies;
    this.dummy.kind = PacketKind.Dummy;
    while (dummies !== 'none' && this.entries.length < rootQueue) this.entries.push(this.dummy);
  }

  peek(now: number): Packet | null {
    return this.entries.length > 0 ? this.entries[0] : this.tree.peek(now);
  }

  take(now: number): void {
    if (this.entries.shift() !== undefined) return;
    this.tree.take(now);
    this.bypassedAt = now;
  }

  advance(now: number): boolean {
    const { entries, tree } = this;
    const waiting = this.bypassedAt === now ? null : tree.peek(now);
    if (waiting !== null && entries.length === this.capacity && this.dummies !== 'none') this.deleteDummy();
    const admits = waiting !== null && entries.length < this.capacity;
    if (admits) {
      tree.take(now);
      entries.push(waiting);
    } else if (entries.length < this.capacity && this.dummies !== 'none') entries.push(this.dummy);
    return tree.advance(now) || admits;
  }

  nextEvent(now: number): number {
    return this.tree.nextEvent(now);
  }

  inspect(): TreeBuffer[] {
    const { capacity, entries } = this;
    return [...this.tree.inspect(), { node: 'queue', name: 'requests', capacity, packets: entries }];
  }

  private deleteDummy(): void {
    const { entries, dummy } = this;
    const place = this.dummies === 'oldest' ? entries.indexOf(dummy) : entries.lastIndexOf(dummy);
    if (place >= 0) entries.splice(place, 1);
  }
}
