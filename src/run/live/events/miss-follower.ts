import { Subscription } from 'rxjs';
import type { BusEvent } from '../../../../clients/typescript/generated/messages.js';
import type { L1Cache } from '../../../cache/l1-cache.js';
import type { TreeBuffer } from '../../../interconnect/tree/packet-queue.js';
import { InputError } from '../../../kernel/errors.js';
import type { MemorySystem } from '../../../machine/memory-system.js';
import { PacketKind, type Packet } from '../../../ports/memory-tree.js';
import { isDemand, MessageKind, type Message } from '../../../ports/message.js';
import type { Simulation } from '../../simulation.js';
import { AddressBook, type AddressChoice } from '../address-book.js';
import { memorySystemOf } from '../hardware.js';
import { chosenSeats } from '../seats.js';
import { packetKindName } from '../tree-map.js';
import type { Watch } from '../watch.js';
import { requireTiming } from './event-filter.js';
import { Messages, type MessageSighting } from './messages.js';
import { Packets, type PacketSighting } from './packets.js';
import { eventOf } from './sighting.js';

interface Miss {
  core: number;
  line: number;
  l1: L1Cache;
  mshr: number;
}

/** A request on its way up a tree. */
interface Climb {
  packet: Readonly<Packet>;
  /** All that it can pass, and the one that it was last seen in; null once its memory has it. */
  buffers: TreeBuffer[];
  at: TreeBuffer | null;
}

/**
 * Records the next demand miss of an L1 up to its fill. Each message repeats the line and core of the access
 * behind it, and a core has one transaction for a line at a time. Without coherence a miss is a tree's packet.
 */
export class MissFollower implements Watch {
  private readonly hops: BusEvent[] = [];
  private taken = 0;
  private complete = false;
  private readonly system: MemorySystem | null;
  private readonly packets: Packets | null;
  private readonly overlaps: ((start: number, bytes: number) => boolean) | null;
  private readonly subscription = new Subscription();
  private readonly from: number;
  private miss: Miss | null = null;
  private climb: Climb | null = null;
  private isForwarded = false;
  private awaitsTree = false;

  constructor(
    private readonly simulation: Simulation,
    private readonly choice: AddressChoice,
  ) {
    requireTiming(simulation);
    this.system = memorySystemOf(simulation);
    this.packets = Packets.of(simulation);
    if (this.system === null && this.packets === null)
      throw new InputError('a traffic run has no caches, and so no misses; watch its Packet events instead');
    if (simulation.parts.tenants.length > 0) chosenSeats(simulation, choice.core);
    this.overlaps = new AddressBook(simulation).matcher(choice);
    this.from = simulation.bus.now;
  }

  start(): void {
    const { subscription } = this;
    const all = (): boolean => true;
    subscription.add(new Messages(this.simulation).watch(all, (sighting) => this.seeMessage(sighting)));
    subscription.add(this.packets?.watch(all, (sighting) => this.seePacket(sighting)));
  }

  check(): string | null {
    const { hops } = this;
    if (this.climb !== null) this.locate(this.climb);
    if (!this.complete) return null;
    const [{ core, address, virtualAddress, cycle }] = hops;
    const cycles = hops[hops.length - 1].cycle - cycle;
    return `core ${core}'s miss on ${virtualAddress || address} was served after ${cycles} cycles`;
  }

  close(): void {
    this.subscription.unsubscribe();
  }

  takeHops(): { hops: BusEvent[]; complete: boolean } {
    const hops = this.hops.slice(this.taken);
    this.taken = this.hops.length;
    return { hops, complete: this.complete };
  }

  private isWanted({ core, line }: { core: number; line: number }): boolean {
    const { lineSize } = this.simulation.request.machine;
    if (core < 0 || core !== (this.choice.core ?? core)) return false;
    return this.overlaps === null || this.overlaps(line * lineSize, lineSize);
  }

  private seeMessage(sighting: MessageSighting): void {
    const { miss } = this;
    const { message, component } = sighting;
    if (miss === null) return this.considerMiss(sighting);
    if (this.complete || message.line !== miss.line || !this.belongs(sighting, miss)) return;
    this.hops.push(eventOf(sighting));
    this.isForwarded ||= message.kind === MessageKind.FwdGetS;
    this.awaitsTree ||= message.kind === MessageKind.MemoryRead;
    this.complete = message.kind === MessageKind.Fill && component === miss.l1.port.name;
  }

  private considerMiss(sighting: MessageSighting): void {
    const { message, core, line } = sighting;
    if (message.kind > MessageKind.ReadForWrite || !isDemand(message.origin) || !this.isWanted(sighting))
      return;
    const l1 = this.senderL1(message);
    const missedAt = l1?.array.mshrs.startedAt[message.tag] ?? -1;
    if (l1 === undefined || missedAt < this.from) return;
    this.miss = { core, line, l1, mshr: message.tag };
    const request = eventOf(sighting);
    const where = { cycle: missedAt, sentCycle: missedAt, sender: `core${core}`, component: l1.port.name };
    this.hops.push({ ...request, ...where, kind: 'Miss' }, request);
  }

  /** Of a request within a core. */
  private senderL1({ core, source }: Readonly<Message>): L1Cache | undefined {
    const caches = this.system?.privateCaches[core];
    return caches && [caches.l1i, caches.l1d].find(({ id }) => id === source);
  }

  /** Leaves out what remains of the line's earlier transactions, and the other misses that share the line. */
  private belongs({ message, component, core }: MessageSighting, miss: Miss): boolean {
    const { kind, tag } = message;
    if (kind === MessageKind.Promote)
      return core === miss.core || (core < 0 && this.hops.at(-1)?.kind === 'Promote');
    if (core !== miss.core) return false;
    switch (kind) {
      case MessageKind.Read:
      case MessageKind.ReadForWrite: {
        const l1 = this.senderL1(message);
        return l1 === undefined || (l1 === miss.l1 && tag === miss.mshr);
      }
      case MessageKind.Fill:
      case MessageKind.Dropped:
        return !/\.l1[id]$/.test(component) || (component === miss.l1.port.name && tag === miss.mshr);
      case MessageKind.OwnerData:
      case MessageKind.OwnerAck:
        return this.isForwarded;
      case MessageKind.PutS:
      case MessageKind.PutE:
      case MessageKind.PutM:
      case MessageKind.PutAck:
      case MessageKind.PrefetchHint:
      case MessageKind.Recall:
      case MessageKind.Unblock:
      case MessageKind.MemoryWrite:
        return false;
      default:
        return true;
    }
  }

  private seePacket(sighting: PacketSighting): void {
    const { step, packet } = sighting;
    const { climb, packets, miss } = this;
    if (this.complete || packets === null) return;
    if (climb === null) {
      const isOurs = this.awaitsTree && packet.line === miss?.line && packet.kind === PacketKind.Read;
      if (step !== 'released' || !(this.system === null ? this.isWanted(sighting) : isOurs)) return;
      const buffers = [
        ...packets.map.buffersOfClient(packet.client),
        ...packets.map.buffersOfMemory(packet.memory),
      ];
      this.climb = { packet, buffers, at: buffers[0] };
      this.awaitsTree = false;
      return this.addTreeHop(eventOf(sighting));
    }
    if (packet !== climb.packet) return;
    const event = eventOf(sighting);
    this.addTreeHop({ ...event, sender: climb.at?.node ?? event.sender });
    climb.at = null;
    if (step !== 'answered') return;
    this.climb = null;
    this.complete = this.system === null;
  }

  /** A packet moves at most one node a cycle, so a look after each finds every hop. */
  private locate(climb: Climb): void {
    const { packet, at } = climb;
    const holdsIt = ({ packets }: TreeBuffer): boolean => [...packets].includes(packet);
    if (at === null || holdsIt(at)) return;
    const next = climb.buffers.find(holdsIt);
    if (next === undefined || this.packets === null) return;
    climb.at = next;
    if (next.node === at.node) return;
    const hop = { kind: packetKindName(packet), sender: at.node, component: next.node };
    this.addTreeHop(this.packets.eventOf(packet, { ...hop, cycle: this.simulation.bus.now - 1 }));
  }

  /** A bank's packet does not say which access it serves. */
  private addTreeHop(event: BusEvent): void {
    const { core, origin, pc, symbol } = this.hops.at(0) ?? event;
    this.hops.push({ ...event, core, origin, pc, symbol });
  }
}
