import { bitsFor } from '../../kernel/bits.js';
import { integer } from '../../kernel/settings.js';
import { PacketKind, type Packet } from '../../ports/memory-tree.js';
import type { RootPrefetcher } from '../../ports/tree-prefetch.js';
import { LINE_BITS, type RootFigures, type RootHost } from './definition.js';
import { stageContents } from './stage-contents.js';

const enum Queue {
  Depth = 2,
}

/** Says what each client would like in a slot. */
export interface Candidates {
  /** A read or a notification enters the squash filter. */
  entered(packet: Packet, now: number): void;
  /** A read leaves it unsquashed. */
  missed?(read: Packet): void;
  beginCycle(now: number): void;
  readonly nextReady: number;
  has(client: number): boolean;
  /** Only if it `has` one. */
  take(client: number): Packet;
}

export const sideCacheKeys = {
  lookupLatency: integer(3, 0, 1000, 'Cycles to look a read up in the side cache, hit or miss'),
  crossingLatency: integer(1, 0, 1000, 'Cycles for a response from the tree to cross the side cache'),
};

export function slotFigures(
  parameters: { merging: RootFigures['merging']; lookupLatency: number; crossingLatency: number },
  fetchesData: boolean,
): RootFigures {
  return {
    entries: 2 * Queue.Depth + 2,
    cyclesUp: 4,
    cyclesDown: 3,
    usesSlots: true,
    isBounded: true,
    merging: parameters.merging,
    sideCache: { lookup: parameters.lookupLatency, crossing: parameters.crossingLatency },
    fetchesData,
  };
}

/**
 * One in-order pipeline for requests, notifications and slots: a queue, the squash filter, the merger and a queue. A
 * prefetch reaches memory only in the place of a slot or a notification.
 */
export class SlotPipeline implements RootPrefetcher {
  private readonly input: Packet[] = [];
  private filter: Packet | null = null;
  private merger: Packet | null = null;
  private readonly output: Packet[] = [];
  /** By client: its one prefetch in flight. */
  private readonly outstanding: (Packet | null)[];
  private pointer = 0;
  /** False once a scan has found no client to serve, until that may have changed. */
  private mayHaveWork = false;
  private readonly counters;

  constructor(
    private readonly candidates: Candidates,
    private readonly host: RootHost,
  ) {
    this.outstanding = Array.from({ length: host.leaves }, () => null);
    this.counters = host.addCounters({ spareSlots: 0, notifications: 0, discardedSlots: 0, squashed: 0 });
  }

  /** Of the outstanding table and the pointer. */
  static storageBits(leaves: number): number {
    return leaves * (LINE_BITS + 2) + bitsFor(leaves);
  }

  get isCoasting(): boolean {
    const { input } = this;
    const isFull = isSlot(this.merger) && isSlot(this.filter) && input.length > 0 && input.every(isSlot);
    return isFull && !this.mayHaveWork && this.output.length < Queue.Depth;
  }

  coast(cycles: number): void {
    this.counters.spareSlots += cycles;
    this.counters.discardedSlots += cycles;
  }

  returned({ client }: Packet): void {
    this.outstanding[client] = null;
    this.mayHaveWork = true;
  }

  beginCycle(now: number): void {
    if (this.candidates.nextReady > now) return;
    this.candidates.beginCycle(now);
    this.mayHaveWork = true;
  }

  get hasOutput(): boolean {
    return this.output.length > 0;
  }

  take(): Packet {
    return this.output.shift() as Packet;
  }

  /** From memory's end back, so that a place freed in this cycle is filled. */
  advance(now: number): boolean {
    const merged = this.merge();
    const filtered = this.passFilter();
    const entering = this.filter === null ? this.input.shift() : undefined;
    if (entering === undefined) return merged || filtered;
    this.filter = entering;
    const trains = entering.kind === PacketKind.Read || entering.kind === PacketKind.Hit;
    if (trains && this.host.serves(entering)) this.candidates.entered(entering, now);
    return true;
  }

  hasRoomFor(): boolean {
    return this.input.length < Queue.Depth;
  }

  accept(packet: Packet): void {
    if (packet.kind === PacketKind.Slot) this.counters.spareSlots++;
    else if (packet.kind === PacketKind.Hit) this.counters.notifications++;
    this.input.push(packet);
  }

  queues(): Record<string, Iterable<Packet>> {
    return {
      input: this.input,
      filter: stageContents(() => this.filter),
      merger: stageContents(() => this.merger),
      output: this.output,
    };
  }

  nextEvent(): number {
    return this.candidates.nextReady;
  }

  /** A slot waits for room just as a request does, even if it is then discarded. */
  private merge(): boolean {
    const { merger, output } = this;
    if (merger === null || output.length === Queue.Depth) return false;
    this.merger = null;
    if (merger.kind !== PacketKind.Slot && merger.kind !== PacketKind.Hit) {
      output.push(merger);
      return true;
    }
    this.host.free(merger);
    const client = this.nextClient();
    if (client < 0) this.counters.discardedSlots++;
    else output.push((this.outstanding[client] = this.candidates.take(client)));
    return true;
  }

  private nextClient(): number {
    const { outstanding } = this;
    for (let step = 0; this.mayHaveWork && step < outstanding.length; step++) {
      const client = (this.pointer + step) % outstanding.length;
      if (outstanding[client] !== null || !this.candidates.has(client)) continue;
      this.pointer = (client + 1) % outstanding.length;
      return client;
    }
    this.mayHaveWork = false;
    return -1;
  }

  private passFilter(): boolean {
    const packet = this.filter;
    if (packet === null) return false;
    const isRead = packet.kind === PacketKind.Read;
    const prefetch = isRead ? this.outstanding[packet.client] : null;
    if (prefetch?.canAnswer(packet)) {
      prefetch.joined = packet;
      this.counters.squashed++;
    } else if (this.merger !== null) return false;
    else {
      this.merger = packet;
      if (isRead && this.candidates.missed !== undefined && this.host.serves(packet)) {
        this.candidates.missed(packet);
        this.mayHaveWork = true;
      }
    }
    this.filter = null;
    return true;
  }
}

function isSlot(packet: Packet | null): boolean {
  return packet?.kind === PacketKind.Slot;
}
