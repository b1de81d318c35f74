import { Subscription } from 'rxjs';
import type { BusEvent } from '../../../../clients/typescript/generated/messages.js';
import type { BaseNetwork } from '../../../interconnect/base-network.js';
import type { Port } from '../../../kernel/port.js';
import type { MemorySystem } from '../../../machine/memory-system.js';
import { isDemand, MessageKind, type Message } from '../../../ports/message.js';
import { hex } from '../../../riscv/guest-fault.js';
import type { Simulation } from '../../simulation.js';
import { AddressBook } from '../address-book.js';
import { memorySystemOf, networkOf } from '../hardware.js';
import { detailOf, KIND_NAMES, ORIGIN_NAMES } from './message-words.js';
import type { Sighting } from './sighting.js';

/** Who has sent a message: a component's name, or the endpoint from which it has crossed the interconnect. */
type SenderOf = (message: Readonly<Message>) => string | number;

export interface MessageSighting extends Sighting {
  readonly message: Readonly<Message>;
}

/** The messages that components send each other. Their reminders to themselves are left out. */
export class Messages {
  private readonly receivers = new Map<Port<Message>, SenderOf>();
  private readonly book: AddressBook;
  private readonly network: BaseNetwork | null;

  constructor(private readonly simulation: Simulation) {
    this.book = new AddressBook(simulation);
    this.network = networkOf(simulation);
    for (const { port } of this.network?.endpoints ?? []) this.receivers.set(port, ({ source }) => source);
    const system = memorySystemOf(simulation);
    if (system !== null) this.addCaches(system);
  }

  get components(): string[] {
    return [...this.receivers.keys()].map(({ name }) => name);
  }

  get kinds(): string[] {
    if (memorySystemOf(this.simulation) === null) return this.network === null ? [] : ['Packet'];
    return Object.values(KIND_NAMES).filter((name) => name !== 'Timer' && name !== 'Packet');
  }

  watch(isWanted: (component: string) => boolean, see: (sighting: MessageSighting) => void): Subscription {
    const subscription = new Subscription();
    for (const [{ name: component, events }, senderOf] of this.receivers) {
      if (!isWanted(component)) continue;
      const show = (message: Readonly<Message>): void => {
        if (message.kind === MessageKind.Timer) return;
        const keep = (): (() => BusEvent) => {
          const [copy, { now }] = [{ ...message }, this.simulation.bus];
          return () => this.eventOf(copy, now, senderOf(copy), component);
        };
        const { kind, line } = message;
        const core = coreOf(message, component);
        see({
          component,
          message,
          kind: KIND_NAMES[kind],
          line: kind === MessageKind.Packet ? -1 : line,
          core,
          keep,
        });
      };
      subscription.add(events.subscribe(show));
    }
    return subscription;
  }

  private eventOf(
    message: Readonly<Message>,
    cycle: number,
    sender: string | number,
    component: string,
  ): BusEvent {
    const { book } = this;
    const { lineSize, cores } = this.simulation.request.machine;
    const { kind, origin } = message;
    const core = coreOf(message, component);
    const isPacket = kind === MessageKind.Packet;
    const hasAccess = !isPacket && core >= 0;
    const address = message.line * lineSize;
    const offset = hasAccess && isDemand(origin) && kind !== MessageKind.Recall ? message.offset : 0;
    return {
      cycle,
      sentCycle: typeof sender === 'number' ? message.sentAt : cycle,
      component,
      sender: typeof sender === 'number' ? this.endpointName(sender) : sender,
      kind: KIND_NAMES[kind],
      address: isPacket ? '' : hex(address),
      virtualAddress: book.virtualText(address),
      symbol: book.symbolAt(book.placeOf(address + offset)),
      core: Math.max(0, core),
      origin: hasAccess ? ORIGIN_NAMES[origin] : '',
      pc: hasAccess ? book.pcText(core, message.pc) : '',
      detail: [typeof sender === 'number' ? this.routeOf(message) : '', detailOf(message, cores)]
        .filter(Boolean)
        .join('; '),
    };
  }

  private routeOf({ source, destination }: Readonly<Message>): string {
    const [from, to] = [source, destination].map((endpoint) => this.network?.endpoints[endpoint].tile);
    return from === to ? '' : `tile ${from} to tile ${to}`;
  }

  private endpointName(endpoint: number): string {
    return this.network?.endpoints[endpoint].port.name ?? '';
  }

  private addCaches({ privateCaches, network, fabric, memory }: MemorySystem): void {
    const { receivers } = this;
    const isRequest = (kind: MessageKind): boolean =>
      kind <= MessageKind.ReadForWrite || kind === MessageKind.Promote;
    for (const { controller, l1i, l1d, l2 } of privateCaches) {
      const requester = ({ source }: Readonly<Message>): string => controller.portOf(source).name;
      for (const l1 of [l1i, l1d]) receivers.set(l1.port, () => (l2 ?? controller).port.name);
      if (l2 !== null)
        receivers.set(l2.port, (message) =>
          isRequest(message.kind) ? requester(message) : controller.port.name,
        );
      receivers.set(controller.port, (message) =>
        isRequest(message.kind) ? requester(message) : message.source,
      );
    }
    for (const { port } of network.endpoints.slice(fabric.cores)) {
      receivers.set(port, ({ kind, source }) => {
        if (kind === MessageKind.MemoryData || kind === MessageKind.Dropped) return memory.port.name;
        return kind === MessageKind.Recall ? port.name : source;
      });
    }
    receivers.set(memory.port, ({ line }) => this.endpointName(fabric.homeOf(line)));
  }
}

/** A packet is its tile's, and a bank does not tell memory whose demand has joined a prefetch. */
function coreOf({ kind, source, core }: Readonly<Message>, component: string): number {
  if (kind === MessageKind.Packet) return source;
  return kind === MessageKind.Promote && component === 'memory' ? -1 : core;
}
