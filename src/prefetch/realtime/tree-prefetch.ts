import * as z from 'zod';
import { bitsFor } from '../../kernel/bits.js';
import { choice, flag, integer } from '../../kernel/settings.js';
import { PacketKind, type Packet } from '../../ports/memory-tree.js';
import type { RootPrefetcher } from '../../ports/tree-prefetch.js';
import { commonKeys, defineTreePrefetcher, LINE_BITS, whenActive, type RootHost } from './definition.js';
import { OutstandingTable } from './outstanding-table.js';
import { StreamCalculator, type Proposal } from './stream-calculator.js';
import { stageContents } from './stage-contents.js';

const enum Queue {
  Depth = 2,
}

const parameters = z.strictObject({
  ...commonKeys,
  priority: whenActive(
    choice(['low', 'high'], 'low', 'Whether prefetches go to memory after or before demands'),
  ),
  distance: whenActive(integer(1, 1, 64, 'Lines from a miss or a hit to its prefetch')),
  streams: whenActive(integer(8, 1, 64, 'Streams in each table')),
  splitSides: whenActive(flag(true, 'Whether each leaf has one table for fetches and one for data')),
  queue: whenActive(integer(2, 1, 4096, 'Prefetches that wait for memory; further ones are lost')),
  outstanding: whenActive(integer(32, 1, 256, 'Prefetches in flight')),
  merging: whenActive(
    choice(
      ['multiplexers', 'recent', 'none'],
      'multiplexers',
      'Where a read can join a push that has left the root: as they meet, or at the leaf and by a record at the root',
    ),
  ),
  calculatorLatency: whenActive(integer(3, 1, 1000, 'Cycles to work out a prefetch')),
  linkLatency: integer(0, 0, 64, 'Further cycles each way between the tree and the prefetcher'),
});

type Parameters = z.output<typeof parameters>;

/** Queues its prefetches beside the demands, where no arbiter accounts for them. */
class TreePrefetch implements RootPrefetcher {
  /** A register for each cycle of `linkLatency`. */
  private readonly link: Packet[] = [];
  private readonly demandsIn: Packet[] = [];
  private readonly hitsIn: Packet[] = [];
  private filter: Packet | null = null;
  private readonly demandsOut: Packet[] = [];
  /** Nothing can squash or cancel these, so they may go stale. */
  private readonly prefetchesOut: Proposal[] = [];
  private readonly calculator: StreamCalculator;
  private readonly table: OutstandingTable;
  private readonly counters;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: RootHost,
  ) {
    this.calculator = new StreamCalculator(parameters, host);
    this.table = new OutstandingTable(parameters.outstanding, parameters.merging === 'recent');
    this.counters = host.addCounters({ notifications: 0, lost: 0, squashed: 0 });
  }

  returned({ readyAt }: Packet): void {
    this.table.returned(readyAt);
  }

  beginCycle(now: number): void {
    const proposal = this.calculator.finish(now);
    if (proposal === null) return;
    if (this.prefetchesOut.length < this.parameters.queue) this.prefetchesOut.push(proposal);
    else this.counters.lost++;
  }

  get hasOutput(): boolean {
    return this.demandsOut.length > 0 || this.canPrefetch;
  }

  take(): Packet {
    const { demandsOut } = this;
    if (!this.canPrefetch || (demandsOut.length > 0 && this.parameters.priority === 'low'))
      return demandsOut.shift() as Packet;
    const { client, line, source } = this.prefetchesOut.shift() as Proposal;
    const prefetch = this.host.newPrefetch(client, line, source);
    this.table.add(prefetch);
    return prefetch;
  }

  advance(now: number): boolean {
    const { filter, demandsOut, link } = this;
    let moved = false;
    let isCalculatorFree = true;
    if (filter !== null && this.squash(filter, now)) this.filter = null;
    else if (filter !== null && demandsOut.length < Queue.Depth) {
      this.filter = null;
      demandsOut.push(filter);
      isCalculatorFree = filter.kind === PacketKind.Write || !this.host.serves(filter);
      if (!isCalculatorFree) this.calculator.start(filter, now);
    }
    const hit = isCalculatorFree ? this.hitsIn.shift() : undefined;
    if (hit !== undefined) {
      this.calculator.start(hit, now);
      this.host.free(hit);
      moved = true;
    }
    this.filter ??= this.demandsIn.shift() ?? null;
    if (link.length > 0 && link[0].readyAt <= now && this.queueFor(link[0]).length < Queue.Depth) {
      this.queueFor(link[0]).push(link.shift() as Packet);
      moved = true;
    }
    return moved || this.filter !== filter;
  }

  hasRoomFor(packet: Packet): boolean {
    const { linkLatency } = this.parameters;
    return linkLatency > 0 ? this.link.length < linkLatency : this.queueFor(packet).length < Queue.Depth;
  }

  accept(packet: Packet, now: number): void {
    const { linkLatency } = this.parameters;
    if (packet.kind === PacketKind.Hit) this.counters.notifications++;
    packet.readyAt = now + linkLatency;
    (linkLatency > 0 ? this.link : this.queueFor(packet)).push(packet);
  }

  nextEvent(now: number): number {
    const linked = this.link.length > 0 && this.link[0].readyAt > now ? this.link[0].readyAt : Infinity;
    return Math.min(this.calculator.nextReady, linked);
  }

  queues(): Record<string, Iterable<Packet>> {
    const { link, demandsIn, hitsIn, demandsOut } = this;
    return {
      link,
      'demands in': demandsIn,
      'hits in': hitsIn,
      filter: stageContents(() => this.filter),
      'demands out': demandsOut,
    };
  }

  unfiltered(push: Packet): Packet | null {
    const waiting = [this.filter, ...this.demandsIn, ...this.link];
    return waiting.find((packet) => packet !== null && push.canAnswer(packet)) ?? null;
  }

  private get canPrefetch(): boolean {
    return this.prefetchesOut.length > 0 && this.table.hasRoom;
  }

  private queueFor({ kind }: Packet): Packet[] {
    return kind === PacketKind.Hit ? this.hitsIn : this.demandsIn;
  }

  private squash(packet: Packet, now: number): boolean {
    if (packet.kind === PacketKind.Answered) {
      if (!this.table.remembers(packet)) return false;
      this.host.free(packet);
    } else {
      const prefetch = this.table.answerTo(packet, now);
      if (prefetch === null) return false;
      prefetch.joined = packet;
    }
    this.counters.squashed++;
    return true;
  }
}

export const treePrefetch = defineTreePrefetcher({
  name: 'tree-prefetch',
  summary: "Streams at a memory tree's root, pushed into the L1s whenever memory is free; leaves no bound",
  source:
    'J. Garside and N. C. Audsley, "Prefetching Across a Shared Memory Tree within a Network-on-Chip Architecture", 2013',
  parameters,
  figures: ({ active, linkLatency, merging }) => ({
    entries: 2 * Queue.Depth + 1 + linkLatency,
    cyclesUp: 3 + linkLatency,
    cyclesDown: 3 + linkLatency,
    usesSlots: false,
    isBounded: !active,
    merging,
    sideCache: null,
    fetchesData: true,
  }),
  storageBits({ streams, splitSides, queue, outstanding }, { leaves, cores, firstLevelLines }) {
    const request = LINE_BITS + bitsFor(leaves) + 1;
    const tables = StreamCalculator.storageBits(streams, leaves * (splitSides ? 2 : 1));
    return tables + queue * request + outstanding * (request + 2) + cores * firstLevelLines;
  },
  create: (chosen, host) => new TreePrefetch(chosen, host),
});
