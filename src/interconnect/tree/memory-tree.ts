import { InputError } from '../../kernel/errors.js';
import { Tick, type Ticker } from '../../kernel/event-bus.js';
import { Probe } from '../../kernel/probe.js';
import type { Bus, Context } from '../../ports/context.js';
import { Packet, PacketKind, type Source } from '../../ports/memory-tree.js';
import type { InOrderMemory, TreeClient, TreeObserver, TreePort } from '../../ports/memory-tree.js';
import { Bluetree } from './bluetree.js';
import { Gsmt } from './gsmt.js';
import { IntervalArbiter } from './interval-arbiter.js';
import type { TreeLayout } from './layout.js';
import { ClientBuffer, DelayLine, PacketPool } from './packet-queue.js';
import type { Funnel, PacketQueue, PacketSource, TreeBuffer } from './packet-queue.js';
import { policyFor } from './policies.js';
import { PrefetchLeaf } from './prefetch-leaf.js';
import { PrefetchingRoot } from './prefetching-root.js';
import { RootQueue } from './root-queue.js';
import { Routers } from './routers.js';
import { isServed } from './schedule.js';
import { SlotTree } from './slot-tree.js';

/** A request has left its client, has been taken by its memory, or has been answered. */
export interface PacketStep {
  step: 'released' | 'served' | 'answered';
  packet: Readonly<Packet>;
}

/** A client at its leaf. */
export class Connection implements TreePort {
  readonly memories: number;
  released = 0;
  /** By memory. */
  readonly releasedTo: Float64Array;

  constructor(
    private readonly tree: MemoryTree,
    readonly client: TreeClient,
    readonly id: number,
    readonly leaf: number,
    private readonly buffer: PacketQueue,
  ) {
    this.memories = tree.layout.memories.length;
    this.releasedTo = new Float64Array(this.memories);
  }

  get hasRoom(): boolean {
    return this.buffer.hasRoom;
  }

  get queued(): number {
    return this.buffer.length;
  }

  memoryFor(line: number, isFetch: boolean): number {
    const { memories, tree } = this;
    const { memoryMap } = tree.layout.settings;
    if (memoryMap === 'client') return Math.floor((this.leaf * memories) / tree.layout.leaves);
    return memoryMap === 'line' ? line % memories : (line % (memories / 2)) + (isFetch ? 0 : memories / 2);
  }

  release(kind: PacketKind, line: number, memory: number, tag: number, source: Source): void {
    const packet = this.tree.newPacket(kind);
    packet.client = this.id;
    packet.serial = kind === PacketKind.Hit ? -1 : this.released++;
    packet.line = line;
    packet.memory = memory;
    packet.tag = tag;
    packet.source = source;
    this.buffer.push(packet);
    if (kind === PacketKind.Hit) return;
    this.releasedTo[memory]++;
    if (this.tree.steps.active) this.tree.steps.emit({ step: 'released', packet });
  }

  wake(delay: number): void {
    this.tree.wake(delay);
  }
}

/**
 * Carries requests from clients to in-order memories, and responses back. There is no path between clients. It ticks as
 * one component, and only in cycles in which something can move.
 */
export class MemoryTree implements Ticker {
  readonly connections: Connection[] = [];
  readonly steps = new Probe<PacketStep>();
  observer: TreeObserver | null = null;
  private readonly bus: Bus;
  private readonly ticker: number;
  /** By leaf. There are routers only with several memories. */
  private readonly buffers: PacketQueue[];
  private readonly routers: Routers[];
  /** By memory. */
  private readonly funnels: Funnel[];
  private readonly descending: DelayLine[];
  private readonly counters: { requests: number; dummies: number; busyCycles: number }[];
  private readonly pool = new PacketPool();
  /** A tree with a prefetcher has one memory. */
  private readonly root: PrefetchingRoot | null;

  /** `generatorLines` is the size of the cache that takes a generator's pushes where a core's L1 would. */
  constructor(
    context: Context,
    readonly layout: TreeLayout,
    private readonly memories: readonly InOrderMemory[],
    generatorLines = 1,
  ) {
    const { leaves, settings, schedule, prefetching } = layout;
    this.bus = context.bus;
    this.buffers = Array.from(
      { length: leaves },
      () => new ClientBuffer(schedule === null ? 1 : settings.queue),
    );
    const alternates = settings.responseArbiter === 'round-robin';
    this.routers =
      memories.length === 1 ? [] : this.buffers.map((port) => new Routers(port, memories.length, alternates));
    const { pool, buffers } = this;
    this.funnels = memories.map((_, memory) => {
      if (prefetching?.usesSlots && schedule === null) return new SlotTree(layout, buffers, pool);
      const inputs = memories.length === 1 ? buffers : this.routers.map(({ outlets }) => outlets[memory]);
      return funnelFor(layout, inputs, prefetching?.usesSlots ? pool : null);
    });
    const parts = { layout, tree: this.funnels[0], pool, generatorLines, deliverer: this };
    this.root = prefetching && new PrefetchingRoot(context, { ...parts, prefetching });
    this.descending = memories.map(() => new DelayLine());
    this.counters = memories.map((_, memory) =>
      context.statistics.add(`tree.memory${memory}`, { requests: 0, dummies: 0, busyCycles: 0 }),
    );
    context.declareClass(Packet, () => new Packet());
    this.ticker = context.bus.addTicker(this);
    this.wake(0);
  }

  /** Only while the machine is being built. */
  attach(client: TreeClient, leaf: number): Connection {
    const { schedule, kind } = this.layout;
    if (client.limit > 0 && schedule !== null && !isServed(schedule, leaf, kind))
      throw new InputError(
        `leaf ${leaf} would never be served; give it a place in interconnect.slots or interconnect.budgets`,
      );
    const seen = this.root?.attach(client, leaf) ?? client;
    const connection = new Connection(this, seen, this.connections.length, leaf, this.buffers[leaf]);
    if (seen instanceof PrefetchLeaf) seen.port = connection;
    this.connections.push(connection);
    return connection;
  }

  wake(delay: number): void {
    this.bus.wake(this.ticker, delay);
  }

  buffersAtLeaf(leaf: number): TreeBuffer[] {
    return [this.buffers[leaf].inspect('', 'requests'), ...(this.routers.at(leaf)?.inspect() ?? [])];
  }

  buffersOfMemory(memory: number): TreeBuffer[] {
    const served = this.descending[memory].inspect('', 'being served, or on the way down');
    return [...this.funnels[memory].inspect(), ...(this.root?.inspect() ?? []), served];
  }

  newPacket(kind: PacketKind): Packet {
    const packet = this.pool.get(kind);
    packet.releasedAt = this.bus.now;
    return packet;
  }

  answer(packet: Packet, now: number): void {
    if (this.steps.active) this.steps.emit({ step: 'answered', packet });
    this.observer?.completed(packet, now);
    this.connections[packet.client].client.completed(packet, now);
  }

  tick(): number {
    const { now } = this.bus;
    const { connections, funnels, routers, root } = this;
    root?.beginCycle(now);
    let moved = this.deliver(now);
    let next = Infinity;
    for (let i = 0; i < connections.length; i++) {
      const due = connections[i].client.offer(connections[i], now);
      // One that is due already waits for room, which only a move can make.
      if (due > now) next = Math.min(next, due);
    }
    if (root !== null) return this.tickRoot(root, now, next);
    for (let memory = 0; memory < funnels.length; memory++) {
      if (this.serve(memory, now)) moved = true;
      if (funnels[memory].advance(now)) moved = true;
    }
    for (let leaf = 0; leaf < routers.length; leaf++) if (routers[leaf].passRequests(now)) moved = true;
    if (moved) return Tick.NextCycle;
    for (let memory = 0; memory < funnels.length; memory++)
      next = Math.min(next, this.nextEventAt(memory, now));
    return delayUntil(next, now);
  }

  /** The rest of a cycle with a prefetcher. `clientsDue` is the next cycle in which a client has something. */
  private tickRoot(root: PrefetchingRoot, now: number, clientsDue: number): number {
    const [memory] = this.memories;
    const [descending] = this.descending;
    const packet = memory.freeAt <= now ? root.takeOutput() : null;
    if (packet !== null) {
      const end = this.start(0, packet, now);
      if (packet.kind === PacketKind.Prefetch) root.fetching(packet, end);
      else if (packet.kind === PacketKind.Answered) this.pool.free(packet);
      else descending.pushUntil(packet, end + root.cyclesToLeaf);
    }
    if (root.advance(now)) return Tick.NextCycle;
    return delayUntil(Math.min(clientsDue, descending.nextReady, root.nextEvent(now, memory.freeAt)), now);
  }

  private nextEventAt(memory: number, now: number): number {
    const funnel = this.funnels[memory];
    const service = funnel.peek(now) === null ? Infinity : this.memories[memory].freeAt;
    return Math.min(service, funnel.nextEvent(now), this.descending[memory].nextReady);
  }

  private serve(memory: number, now: number): boolean {
    const server = this.memories[memory];
    const packet = server.freeAt <= now ? this.funnels[memory].peek(now) : null;
    if (packet === null) return false;
    this.funnels[memory].take(now);
    const end = this.start(memory, packet, now);
    if (packet.kind !== PacketKind.Dummy) this.descending[memory].pushUntil(packet, end + this.layout.down);
    return true;
  }

  private start(memory: number, packet: Packet, now: number): number {
    const server = this.memories[memory];
    const end = server.start(packet, now);
    const counters = this.counters[memory];
    if (packet.kind === PacketKind.Dummy) counters.dummies++;
    else {
      if (this.steps.active) this.steps.emit({ step: 'served', packet });
      counters.requests++;
      counters.busyCycles += server.freeAt - now;
    }
    return end;
  }

  /** Returns whether a response is still among the routers. */
  private deliver(now: number): boolean {
    const { descending, routers } = this;
    for (let memory = 0; memory < descending.length; memory++) {
      for (
        let packet = descending[memory].peek(now);
        packet !== null;
        packet = descending[memory].peek(now)
      ) {
        descending[memory].take(now);
        if (routers.length === 0) this.complete(packet, now);
        else routers[this.connections[packet.client].leaf].receive(packet);
      }
    }
    let isBusy = false;
    for (let leaf = 0; leaf < routers.length; leaf++) {
      if (!routers[leaf].hasResponses) continue;
      const packet = routers[leaf].passResponses(now);
      if (packet !== null) this.complete(packet, now);
      isBusy ||= routers[leaf].hasResponses;
    }
    return isBusy;
  }

  private complete(packet: Packet, now: number): void {
    this.answer(packet, now);
    this.pool.free(packet);
  }
}

function delayUntil(next: number, now: number): number {
  return next === Infinity ? Tick.Sleep : Math.max(Tick.NextCycle, next - now);
}

function funnelFor(layout: TreeLayout, inputs: readonly PacketSource[], slots: PacketPool | null): Funnel {
  const { schedule, settings } = layout;
  if (schedule !== null) {
    const policy = layout.kind === 'gsmt' ? new Gsmt(schedule, layout.depth) : policyFor(schedule);
    return new IntervalArbiter(policy, inputs, schedule.interval, layout.up, slots);
  }
  const tree = new Bluetree(layout, inputs);
  return settings.rootQueue > 0 ? new RootQueue(settings, tree) : tree;
}
