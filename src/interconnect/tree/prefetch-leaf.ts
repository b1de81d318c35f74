import { PacketKind, Source, type Packet, type TreeClient, type TreePort } from '../../ports/memory-tree.js';
import type { Bus } from '../../ports/context.js';
import { Fate } from '../../ports/tree-prefetch.js';
import type { PushHost, PushMarks, PushTarget, SideCache } from '../../ports/tree-prefetch.js';
import { PrefetchCache } from '../../prefetch/realtime/prefetch-cache.js';
import type { PushLedger } from '../../prefetch/realtime/push-ledger.js';
import { treePrefetcher, type TreePrefetching } from '../../prefetch/realtime/registry.js';
import { DelayLine, type PacketPool } from './packet-queue.js';

export interface LeafParts {
  bus: Bus;
  pool: PacketPool;
  ledger: PushLedger;
  prefetching: TreePrefetching;
  /** Of the cache that stands in for the L1 of a generator. */
  generatorLines: number;
}

/**
 * Stands between a client and its leaf of a prefetching tree. It takes pushes, looks reads up in the side cache, and
 * sends notifications in one queue with the requests. To the tree it is the client, and to the client the port.
 */
export class PrefetchLeaf implements TreeClient, TreePort, PushHost {
  readonly limit: number;
  readonly isEndless: boolean;
  readonly memories = 1;
  /** Requests on their way to the port. */
  queued = 0;
  /** Set once it is on the tree. */
  port: TreePort | null = null;
  /** Null if pushes go into the client's own L1s. */
  private readonly sideCache: SideCache | null;
  private readonly target: PushTarget;
  private readonly lookupLatency: number;
  private readonly crossingLatency: number;
  private readonly outgoing = new DelayLine();
  private readonly hits = new DelayLine();
  private readonly responses = new DelayLine();
  /** Lines with a write that is not yet acknowledged, a push of which may hold the old data. */
  private readonly written: number[] = [];

  constructor(
    private readonly client: TreeClient,
    private readonly parts: LeafParts,
  ) {
    const { name, parameters, sideCache } = parts.prefetching;
    this.limit = client.limit;
    this.isEndless = client.isEndless ?? false;
    this.lookupLatency = sideCache?.lookup ?? 0;
    this.crossingLatency = sideCache?.crossing ?? 0;
    const ownCaches = sideCache === null ? client.takePushes?.(this) : undefined;
    this.sideCache = ownCaches
      ? null
      : (treePrefetcher(name).createSideCache?.(parameters, this) ??
        new PrefetchCache(parts.generatorLines, this));
    this.target = ownCaches ?? (this.sideCache as SideCache);
  }

  /** The look-up is pipelined. */
  get hasRoom(): boolean {
    return this.queued <= this.lookupLatency;
  }

  memoryFor(): number {
    return 0;
  }

  release(kind: PacketKind, line: number, _memory: number, tag: number, source: Source): void {
    const packet = this.newPacket(kind, line, tag, source);
    const readyAt = this.parts.bus.now + this.lookupLatency;
    if (kind === PacketKind.Write) {
      this.sideCache?.invalidate(line);
      this.written.push(line);
    } else if (source !== Source.Uncached && this.sideCache?.read(line, source, this.lookupLatency))
      return this.hits.pushUntil(packet, readyAt);
    this.queued++;
    this.outgoing.pushUntil(packet, readyAt);
  }

  wake(delay: number): void {
    this.port?.wake(delay);
  }

  newMarks(slots: number): PushMarks {
    return this.parts.ledger.newMarks(slots);
  }

  notify(line: number, source: Source, delay: number): void {
    this.outgoing.pushUntil(this.newPacket(PacketKind.Hit, line, 0, source), this.parts.bus.now + delay);
    if (this.sideCache === null) this.wake(delay);
  }

  offer(port: TreePort, now: number): number {
    const { client, outgoing, hits, responses } = this;
    this.answer(responses, now);
    this.answer(hits, now);
    let due = client.offer(this, now);
    // A hit that takes no time.
    if (this.answer(hits, now)) due = client.offer(this, now);
    const next = outgoing.peek(now);
    // A notification takes the place of the read that it saved, so the port holds no more than the client's limit.
    if (next !== null && port.hasRoom && port.queued < this.limit) {
      outgoing.take(now);
      port.release(next.kind, next.line, 0, next.tag, next.source);
      if (next.kind !== PacketKind.Hit) this.queued--;
      this.parts.pool.free(next);
      if (due <= now || outgoing.peek(now) !== null) return now + 1;
    }
    // What is due already waits for room, and the tree calls again once it has made some.
    const released = outgoing.nextReady > now ? outgoing.nextReady : Infinity;
    return Math.min(due > now ? due : Infinity, released, hits.nextReady, responses.nextReady);
  }

  completed({ kind, line, tag, source }: Packet, now: number): void {
    if (kind === PacketKind.Write) this.written.splice(this.written.indexOf(line), 1);
    this.responses.pushUntil(this.newPacket(kind, line, tag, source), now + this.crossingLatency);
  }

  pushed(push: Packet): void {
    if (this.written.includes(push.line)) this.parts.ledger.resolve(push.mark, Fate.Dropped);
    else this.target.insert(push);
  }

  private answer(answers: DelayLine, now: number): boolean {
    const isDue = answers.nextReady <= now;
    for (let packet = answers.peek(now); packet !== null; packet = answers.peek(now)) {
      answers.take(now);
      this.client.completed(packet, now);
      this.parts.pool.free(packet);
    }
    return isDue;
  }

  private newPacket(kind: PacketKind, line: number, tag: number, source: Source): Packet {
    const packet = this.parts.pool.get(kind);
    packet.line = line;
    packet.tag = tag;
    packet.source = source;
    return packet;
  }
}
