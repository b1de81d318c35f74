import { PacketKind, type Packet } from '../../ports/memory-tree.js';
import type { TreeLayout } from './layout.js';
import { PacketQueue, pathOf, type Funnel, type PacketPool, type TreeBuffer } from './packet-queue.js';

const ROOT = 1;

/**
 * A Bluetree whose counters run freely, so that each multiplexer is a small TDM table clocked by back-pressure. An
 * unused turn sends a slot, even if the other side waits.
 */
export class SlotTree implements Funnel {
  /** The buffer above each multiplexer, and after them the leaves' inputs; so multiplexer n reads 2n and 2n + 1. */
  private readonly queues: PacketQueue[];
  private readonly alphas: Uint8Array;
  private readonly counters: Uint8Array;
  /** What a root without a buffer shows in an unused turn. */
  private nextSlot: Packet;

  constructor(
    { alphas, bufferDepths }: TreeLayout,
    inputs: readonly PacketQueue[],
    private readonly pool: PacketPool,
  ) {
    const buffers = bufferDepths.map((depth) => new PacketQueue(depth));
    this.queues = [...buffers, ...buffers.map((_, leaf) => inputs[leaf] ?? new PacketQueue())];
    this.alphas = Uint8Array.from(alphas);
    this.counters = new Uint8Array(alphas.length);
    this.nextSlot = pool.get(PacketKind.Slot);
  }

  /** Every buffer is full of slots and no leaf waits, so that a cycle changes nothing but the counters. */
  get isQuiet(): boolean {
    const { queues, counters } = this;
    for (let node = queues.length - 1; node >= ROOT; node--) {
      if (node < counters.length && queues[node].hasRoom) return false;
      for (let packet = queues[node].head; packet !== null; packet = packet.next)
        if (packet.kind !== PacketKind.Slot) return false;
    }
    return true;
  }

  /** Moves the counters of a quiet tree on as if so many slots had been taken from `node`. */
  coast(slots: number, node = ROOT): void {
    if (node >= this.counters.length || slots === 0) return;
    const round = this.alphas[node] + 1;
    const turns = this.counters[node] + slots;
    const lowTurns = Math.floor(turns / round);
    this.counters[node] = turns % round;
    this.coast(slots - lowTurns, 2 * node);
    this.coast(lowTurns, 2 * node + 1);
  }

  peek(): Packet | null {
    const { queues } = this;
    return queues[ROOT].capacity > 0 ? queues[ROOT].head : (queues[this.turnAt(ROOT)].head ?? this.nextSlot);
  }

  take(now: number): void {
    if (this.queues[ROOT].capacity > 0) this.queues[ROOT].take(now);
    else if (this.grant(ROOT, now) === null) this.nextSlot = this.pool.get(PacketKind.Slot);
  }

  /** From the root down, so that a place freed in this cycle is filled, yet no packet climbs two levels. */
  advance(now: number): boolean {
    const { queues } = this;
    let moved = false;
    for (let node = ROOT; node < this.counters.length; node++) {
      if (!queues[node].hasRoom) continue;
      queues[node].push(this.grant(node, now) ?? this.pool.get(PacketKind.Slot));
      moved = true;
    }
    return moved;
  }

  nextEvent(): number {
    return Infinity;
  }

  inspect(): TreeBuffer[] {
    const buffers = this.queues.slice(ROOT, this.counters.length);
    return buffers.map((buffer, index) => buffer.inspect(`mux${ROOT + index}`, 'requests and slots'));
  }

  inputsAbove(leaf: number): PacketQueue[] {
    return pathOf(this.queues, leaf);
  }

  private turnAt(node: number): number {
    return 2 * node + Number(this.counters[node] === this.alphas[node]);
  }

  private grant(node: number, now: number): Packet | null {
    const source = this.queues[this.turnAt(node)];
    const packet = source.head;
    source.take(now);
    this.counters[node] = this.counters[node] === this.alphas[node] ? 0 : this.counters[node] + 1;
    return packet;
  }
}
