import type { Packet } from '../../ports/memory-tree.js';
import type { TreeLayout } from './layout.js';
import { PacketQueue, pathOf, type Funnel, type PacketSource, type TreeBuffer } from './packet-queue.js';

const enum Node {
  Root = 1,
  None = 0,
}

/** A binary tree of multiplexers that each decide for themselves, with finite buffers and back-pressure. */
export class Bluetree implements Funnel {
  /** The buffer above each multiplexer. */
  private readonly buffers: PacketQueue[];
  /** Those buffers, and after them the leaves' inputs; so multiplexer n reads 2n and 2n + 1. */
  private readonly sources: PacketSource[];
  private readonly alphas: Uint8Array;
  /** High-side grants since the low side began to wait. */
  private readonly counters: Uint8Array;
  private readonly rootIsBuffered: boolean;

  constructor({ alphas, bufferDepths }: TreeLayout, inputs: readonly PacketSource[]) {
    this.buffers = bufferDepths.map((depth) => new PacketQueue(depth));
    this.sources = [...this.buffers, ...this.buffers.map((_, leaf) => inputs[leaf] ?? new PacketQueue())];
    this.alphas = Uint8Array.from(alphas);
    this.counters = new Uint8Array(alphas.length);
    this.rootIsBuffered = bufferDepths[Node.Root] > 0;
  }

  peek(now: number): Packet | null {
    return this.sources[this.rootIsBuffered ? Node.Root : this.winnerAt(Node.Root, now)].peek(now);
  }

  take(now: number): void {
    if (this.rootIsBuffered) this.buffers[Node.Root].take(now);
    else this.grant(Node.Root, this.winnerAt(Node.Root, now), now);
  }

  /** From the root down, so that a place freed in this cycle is filled, yet no packet climbs two levels. */
  advance(now: number): boolean {
    const { buffers, sources } = this;
    let moved = false;
    for (let node: number = Node.Root; node < buffers.length; node++) {
      if (!buffers[node].hasRoom || this.hasEmptyBuffersBelow(node)) continue;
      const winner = this.winnerAt(node, now);
      const packet = sources[winner].peek(now);
      if (packet === null) continue;
      this.grant(node, winner, now);
      buffers[node].push(packet);
      moved = true;
    }
    return moved;
  }

  nextEvent(): number {
    return Infinity;
  }

  inspect(): TreeBuffer[] {
    return this.buffers.map((buffer, node) => buffer.inspect(`mux${node}`, 'requests')).slice(Node.Root);
  }

  inputsAbove(leaf: number): PacketQueue[] {
    return pathOf(this.sources, leaf).filter((source) => source instanceof PacketQueue);
  }

  /** A short cut for inner multiplexers, most of which are idle in a large tree. */
  private hasEmptyBuffersBelow(node: number): boolean {
    const { buffers } = this;
    return 2 * node < buffers.length && buffers[2 * node].length + buffers[2 * node + 1].length === 0;
  }

  /** The source that a multiplexer would take from. That of `Node.None` is always empty. */
  private winnerAt(node: number, now: number): number {
    const high = 2 * node;
    const highWaits = this.sources[high].peek(now) !== null;
    if (this.sources[high + 1].peek(now) === null) return highWaits ? high : Node.None;
    return highWaits && this.counters[node] < this.alphas[node] ? high : high + 1;
  }

  private grant(node: number, winner: number, now: number): void {
    if (winner !== 2 * node) this.counters[node] = 0;
    else if (this.sources[winner + 1].peek(now) !== null) this.counters[node]++;
    this.sources[winner].take(now);
  }
}
