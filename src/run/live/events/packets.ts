import { Subscription } from 'rxjs';
import type { BusEvent } from '../../../../clients/typescript/generated/messages.js';
import type { PacketStep } from '../../../interconnect/tree/memory-tree.js';
import { PacketKind, type Packet } from '../../../ports/memory-tree.js';
import { hex } from '../../../riscv/guest-fault.js';
import type { Simulation } from '../../simulation.js';
import { AddressBook } from '../address-book.js';
import { packetKindName, TreeMap } from '../tree-map.js';
import type { Sighting } from './sighting.js';

export interface PacketSighting extends Sighting, PacketStep {}

/** A memory tree's requests as they enter it and reach their memory, and its responses as they arrive. */
export class Packets {
  private readonly book: AddressBook;

  private constructor(
    readonly map: TreeMap,
    private readonly simulation: Simulation,
  ) {
    this.book = new AddressBook(simulation);
  }

  static of(simulation: Simulation): Packets | null {
    const map = TreeMap.of(simulation);
    return map && new Packets(map, simulation);
  }

  get components(): string[] {
    const { map } = this;
    const memories = Array.from({ length: map.memories }, (_, memory) => map.memoryName(memory));
    return [...map.tree.connections.map(({ id }) => map.clientName(id)), ...memories];
  }

  get kinds(): string[] {
    return [
      'TreeRead',
      'TreeWrite',
      'TreeResponse',
      ...(this.map.tree.layout.prefetching ? ['TreePrefetch'] : []),
    ];
  }

  watch(isWanted: (component: string) => boolean, see: (sighting: PacketSighting) => void): Subscription {
    const { map } = this;
    const wanted = new Set(this.components.filter(isWanted));
    if (wanted.size === 0) return new Subscription();
    return map.tree.steps.values.subscribe(({ step, packet }) => {
      const component = step === 'served' ? map.memoryName(packet.memory) : map.clientName(packet.client);
      if (!wanted.has(component)) return;
      const kind = step === 'answered' ? 'TreeResponse' : packetKindName(packet);
      const keep = (): (() => BusEvent) => {
        const [copy, { now }] = [{ ...packet }, this.simulation.bus];
        return () => this.eventOf(copy, { cycle: now, kind, sender: this.senderOf(step, copy), component });
      };
      see({ step, packet, component, kind, line: packet.line, core: map.coreOf(packet.client), keep });
    });
  }

  eventOf(
    packet: Readonly<Packet>,
    hop: Pick<BusEvent, 'cycle' | 'kind' | 'sender' | 'component'>,
  ): BusEvent {
    const { book, map, simulation } = this;
    const { cycle, kind } = hop;
    const address = packet.line * simulation.request.machine.lineSize;
    const isPrefetch = packet.kind === PacketKind.Prefetch;
    const user = map.userOf(packet);
    const ofData = packet.kind === PacketKind.Write ? 'Store' : 'Load';
    const latency = kind === 'TreeResponse' ? `, answered after ${cycle - packet.releasedAt} cycles` : '';
    return {
      ...hop,
      sentCycle: cycle,
      address: hex(address),
      virtualAddress: book.virtualText(address),
      symbol: book.symbolAt(book.placeOf(address)),
      core: Math.max(0, map.coreOf(packet.client)),
      origin: isPrefetch ? 'Prefetch' : user.endsWith('.l1i') ? 'Fetch' : user.endsWith('.l1d') ? ofData : '',
      pc: '',
      detail: isPrefetch
        ? `for client ${packet.client}`
        : `request ${packet.serial} of client ${packet.client}${latency}`,
    };
  }

  private senderOf(step: PacketStep['step'], packet: Readonly<Packet>): string {
    const { map } = this;
    if (step === 'released') return map.userOf(packet);
    return step === 'served' ? map.rootName(packet.memory) : map.memoryName(packet.memory);
  }
}
