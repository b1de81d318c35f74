import type { Port } from '../kernel/port.js';
import { Probe } from '../kernel/probe.js';
import type { CounterOwner } from '../kernel/statistics.js';
import type { Bus, Context } from '../ports/context.js';
import type { ContentionMonitor } from '../ports/feedback.js';
import type { Memory } from '../ports/memory.js';
import { MessageKind, type Message, type MessagePool } from '../ports/message.js';
import { AddressMap } from './address-map.js';
import { Channel } from './channel.js';
import { Clients } from './clients.js';
import type { IssuedCommand } from './command.js';
import { Contention } from './contention.js';
import { describeDevice, type Device } from './device.js';
import { DramClock } from './dram-clock.js';
import { InterferenceCounts } from './interference-counts.js';
import { dropsPrefetches, isPrefetchAware, type MemorySettings } from './settings.js';

/** DRAM at the level of commands: hands each request to the controller of its channel. */
export class Dram implements Memory, CounterOwner {
  readonly port: Port<Message>;
  readonly capacity: number;
  readonly cyclesPerLine: number;
  readonly takesPromotions: boolean;
  readonly device: Device;
  /** Every command, as it is decided. Refreshes of an idle channel appear when its next request comes. */
  readonly commands = new Probe<IssuedCommand>();
  private readonly bus: Bus;
  private readonly messages: MessagePool;
  private readonly clock: DramClock;
  private readonly addresses: AddressMap;
  private readonly clients: Clients;
  readonly channels: Channel[];
  private readonly counters;
  private monitor: Contention | null = null;
  /** The DRAM cycle in which the measured region began. */
  private measuredFrom = 0;

  constructor(context: Context, settings: MemorySettings) {
    const device = describeDevice(settings, context.lineSize);
    const clock = new DramClock(context.clockMHz, device.dataRate);
    const addresses = new AddressMap(device, settings, context.lineSize);
    const clients = new Clients(context, dropsPrefetches(settings));
    const parts = { device, clock, addresses, clients, log: this.commands };
    this.bus = context.bus;
    this.messages = context.messages;
    this.takesPromotions = isPrefetchAware(settings);
    this.device = device;
    this.clock = clock;
    this.addresses = addresses;
    this.clients = clients;
    this.channels = Array.from(
      { length: device.channels },
      (_, id) => new Channel(context, settings, parts, id),
    );
    this.port = context.bus.addPort('memory', (request) => this.receive(request));
    this.capacity = device.capacity;
    this.cyclesPerLine = (device.burstsPerLine * device.tBL * clock.coreCyclesPerDramCycle) / device.channels;
    this.counters = context.statistics.add('dram', { busCycles: 0, refreshes: 0 }, this);
    if (settings.countInterference) this.contention().watch(new InterferenceCounts(context.statistics));
  }

  attach(replies: Port<Message>): number {
    return this.clients.attach(replies);
  }

  contention(): ContentionMonitor {
    if (this.monitor === null) {
      this.monitor = new Contention(this.channels);
      for (const channel of this.channels) channel.reportTo(this.monitor);
    }
    return this.monitor;
  }

  settleCounters(): void {
    const { channels, ranks, refresh, tREFI } = this.device;
    const cycle = this.clock.dramCycleFrom(this.bus.now);
    const intervals = Math.floor(cycle / tREFI) - Math.floor(this.measuredFrom / tREFI);
    this.counters.busCycles = (cycle - this.measuredFrom) * channels;
    this.counters.refreshes = refresh ? intervals * channels * ranks : 0;
  }

  countersReset(): void {
    this.measuredFrom = this.clock.dramCycleFrom(this.bus.now);
  }

  private receive(request: Message): void {
    const { addresses } = this;
    addresses.locate(request.line);
    const channel = this.channels[addresses.channel];
    if (request.kind === MessageKind.Promote) {
      channel.promote(request.line, addresses.bank);
      return this.messages.release(request);
    }
    this.clients.noteArrival(request);
    channel.receive(request, addresses.bank, addresses.row);
  }
}
