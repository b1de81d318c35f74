import type { CounterOwner, Counters } from '../../kernel/statistics.js';
import type { Context } from '../../ports/context.js';
import { PacketKind, Source, type Packet, type TreeClient } from '../../ports/memory-tree.js';
import { Fate, type RootPrefetcher } from '../../ports/tree-prefetch.js';
import type { RootHost } from '../../prefetch/realtime/definition.js';
import { PushLedger } from '../../prefetch/realtime/push-ledger.js';
import { treePrefetcher, type TreePrefetching } from '../../prefetch/realtime/registry.js';
import type { TreeLayout } from './layout.js';
import {
  DelayLine,
  type Funnel,
  type PacketPool,
  type PacketQueue,
  type TreeBuffer,
} from './packet-queue.js';
import { PrefetchLeaf } from './prefetch-leaf.js';
import { SlotTree } from './slot-tree.js';

interface Account {
  ledger: PushLedger;
  isServed: boolean;
  /** Null for a generator that never waits for data, and so throws pushes away. */
  leaf: PrefetchLeaf | null;
  /** Where its reads can wait on the way up, from its port on. */
  path: PacketQueue[];
}

export interface RootParts {
  layout: TreeLayout;
  prefetching: TreePrefetching;
  /** The arbitration below the prefetcher. */
  tree: Funnel;
  pool: PacketPool;
  generatorLines: number;
  /** Hands a response to its client. */
  deliverer: { answer(read: Packet, now: number): void };
}

/** A tree with a prefetcher between its root and its memory, and the way of the prefetches back to the leaves. */
export class PrefetchingRoot implements RootHost, CounterOwner {
  readonly leaves: number;
  /** From memory's response. */
  readonly cyclesToLeaf: number;
  private readonly unit: RootPrefetcher;
  private readonly accounts: Account[] = [];
  private readonly inMemory = new DelayLine();
  private readonly descending = new DelayLine();
  /** Reads that joined a push in the tree, or at their leaf. */
  private readonly counters: { merged: number };
  /** While only slots move, nothing is ticked: this is then the last cycle that is accounted for. */
  private coastedTo = Infinity;

  constructor(
    private readonly context: Context,
    private readonly parts: RootParts,
  ) {
    const { name, parameters } = parts.prefetching;
    this.leaves = parts.layout.leaves;
    this.cyclesToLeaf = parts.prefetching.cyclesDown + parts.layout.down;
    this.counters = this.addCounters({ merged: 0 });
    this.unit = treePrefetcher(name).create(parameters, this);
  }

  /** Returns what the tree is to take for the client. */
  attach(client: TreeClient, leaf: number): TreeClient {
    const { context, parts, accounts } = this;
    const { active, leaves } = parts.prefetching.parameters;
    const ledger = new PushLedger(context, accounts.length);
    const { pool, prefetching, generatorLines } = parts;
    const own =
      client.limit === Infinity
        ? null
        : new PrefetchLeaf(client, { bus: context.bus, pool, ledger, prefetching, generatorLines });
    const isServed = active && (leaves.length === 0 || leaves.includes(leaf));
    accounts.push({ ledger, isServed, leaf: own, path: parts.tree.inputsAbove?.(leaf) ?? [] });
    return own ?? client;
  }

  serves({ client, source }: Packet): boolean {
    return source !== Source.Uncached && this.accounts[client].isServed;
  }

  propose(client: number): void {
    this.accounts[client].ledger.counters.requested++;
  }

  newPrefetch(client: number, line: number, source: Source): Packet {
    const prefetch = this.parts.pool.get(PacketKind.Prefetch);
    prefetch.client = client;
    prefetch.line = line;
    prefetch.source = source;
    prefetch.joined = null;
    this.accounts[client].ledger.issue(prefetch);
    return prefetch;
  }

  free(packet: Packet): void {
    this.parts.pool.free(packet);
  }

  addCounters<C extends Counters>(counters: C): C {
    return this.context.statistics.add('tree.prefetcher', counters, this);
  }

  settleCounters(): void {
    this.coastTo(this.context.bus.now - 1);
  }

  /** Before the clients' turn: what returns from memory, and what reaches a leaf. */
  beginCycle(now: number): void {
    const { inMemory, descending, unit } = this;
    this.coastTo(now - 1);
    this.coastedTo = Infinity;
    for (let prefetch = inMemory.peek(now); prefetch !== null; prefetch = inMemory.peek(now)) {
      inMemory.take(now);
      descending.pushUntil(prefetch, now + this.cyclesToLeaf);
      unit.returned(prefetch);
    }
    for (let push = descending.peek(now); push !== null; push = descending.peek(now)) {
      descending.take(now);
      this.arrive(push, now);
    }
    unit.beginCycle(now);
  }

  /** What a free memory gets. */
  takeOutput(): Packet | null {
    return this.unit.hasOutput ? this.unit.take() : null;
  }

  /** Memory has started on a prefetch, and will have it in cycle `end`. */
  fetching(prefetch: Packet, end: number): void {
    this.inMemory.pushUntil(prefetch, end);
  }

  /** After memory's turn. Returns whether the next cycle has to be ticked. */
  advance(now: number): boolean {
    const { unit } = this;
    const { tree, prefetching } = this.parts;
    let moved = prefetching.merging === 'multiplexers' && this.mergeInMultiplexers(now);
    if (unit.advance(now)) moved = true;
    const packet = tree.peek(now);
    if (packet !== null && unit.hasRoomFor(packet)) {
      tree.take(now);
      unit.accept(packet, now);
      moved = true;
    }
    if (tree.advance(now)) moved = true;
    if (!(unit.isCoasting && tree instanceof SlotTree && tree.isQuiet)) return moved;
    this.coastedTo = now;
    return false;
  }

  nextEvent(now: number, memoryFreeAt: number): number {
    const { unit, inMemory, descending } = this;
    const { tree, layout, prefetching } = this.parts;
    const inTree = descending.nextReady - (prefetching.merging === 'multiplexers' ? layout.down : 0);
    const service = unit.hasOutput ? memoryFreeAt : Infinity;
    return Math.min(service, inTree, inMemory.nextReady, unit.nextEvent(now), tree.nextEvent(now));
  }

  inspect(): TreeBuffer[] {
    const node = 'prefetcher';
    return [
      ...Object.entries(this.unit.queues()).map(([name, packets]) => ({
        node,
        name,
        capacity: Infinity,
        packets,
      })),
      this.inMemory.inspect('', 'prefetches being served'),
      this.descending.inspect('', 'prefetches on the way down'),
    ];
  }

  private coastTo(cycle: number): void {
    const { tree } = this.parts;
    if (cycle <= this.coastedTo || !(tree instanceof SlotTree)) return;
    tree.coast(cycle - this.coastedTo);
    this.unit.coast?.(cycle - this.coastedTo);
    this.coastedTo = cycle;
  }

  /** A push spends a cycle in each multiplexer, and sees that one's input. A read that climbs past it just then is missed. */
  private mergeInMultiplexers(now: number): boolean {
    let merged = false;
    for (let push = this.descending.head; push !== null; push = push.next) {
      const level = push.readyAt - now - 1;
      if (level >= this.parts.layout.down) break;
      const input = this.accounts[push.client].path.at(level);
      const read = input?.answeredBy(push) ?? null;
      if (input === undefined || read === null) continue;
      input.remove(read);
      if (level === 0) read.acceptedAt = now;
      push.joined = read;
      this.counters.merged++;
      merged = true;
    }
    return merged;
  }

  private arrive(push: Packet, now: number): void {
    const { ledger, leaf } = this.accounts[push.client];
    const { joined } = push;
    ledger.arrived();
    if (joined !== null) {
      this.parts.deliverer.answer(joined, now);
      this.free(joined);
    }
    if (joined !== null || this.answerPassed(push, now)) ledger.resolve(push.mark, Fate.Late);
    else if (leaf === null) ledger.resolve(push.mark, Fate.Useless);
    else leaf.pushed(push);
    this.free(push);
  }

  /** The leaf takes a push for the response to a read that is still climbing, and which nothing can call back. */
  private answerPassed(push: Packet, now: number): boolean {
    if (this.parts.prefetching.merging !== 'recent') return false;
    const { path } = this.accounts[push.client];
    let read = this.unit.unfiltered?.(push) ?? null;
    for (let level = path.length - 1; read === null && level >= 0; level--)
      read = path[level].answeredBy(push);
    if (read === null) return false;
    if (path[0].answeredBy(push) === read) read.acceptedAt = now;
    this.parts.deliverer.answer(read, now);
    read.kind = PacketKind.Answered;
    this.counters.merged++;
    return true;
  }
}
