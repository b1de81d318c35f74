import { Tick, type Ticker } from '../kernel/event-bus.js';
import type { Probe } from '../kernel/probe.js';
import type { Bus, Context } from '../ports/context.js';
import type { Occupancy } from '../ports/inspection.js';
import { MessageKind, MessageQueue, type Message, type MessagePool } from '../ports/message.js';
import type { AddressMap } from './address-map.js';
import { BankObserver } from './bank-observer.js';
import { Banks } from './banks.js';
import { ChannelCounts } from './channel-counts.js';
import type { Clients } from './clients.js';
import { Command, type IssuedCommand } from './command.js';
import type { Contention } from './contention.js';
import type { Device } from './device.js';
import type { DramClock } from './dram-clock.js';
import { RankFairness } from './rank-fairness.js';
import { ReadAges, type Dropper } from './read-ages.js';
import { RequestQueue } from './request-queue.js';
import { RowOutcome, type Request } from './request.js';
import { createPrefetchAwareScheduler, createScheduler } from './schedulers/create-scheduler.js';
import type { MemorySettings } from './settings.js';
import { WriteDrain } from './write-drain.js';

/** What the channels of one memory share. */
export interface ChannelParts {
  device: Device;
  clock: DramClock;
  addresses: AddressMap;
  clients: Clients;
  log: Probe<IssuedCommand>;
}

/** Commands that nothing outside can notice yet may be still to be issued. */
export interface ChannelState {
  /** Requests admitted since the start of the run. */
  admitted: number;
  occupancy: Occupancy[];
  /** The reads, then the writes; each oldest first. */
  requests: Readonly<Request>[];
  overflow: Message[];
  /** By bank. */
  openRows: ArrayLike<number>;
}

/**
 * The controller of one channel. After every arrival and every command it plans the next command, and it
 * sleeps for as long as that can go unnoticed. Cycles are DRAM cycles unless a name says otherwise.
 */
export class Channel implements Ticker, Dropper {
  observer: BankObserver | null = null;
  private readonly bus: Bus;
  private readonly messages: MessagePool;
  private readonly ticker: number;
  private readonly device: Device;
  private readonly clock: DramClock;
  private readonly addresses: AddressMap;
  private readonly clients: Clients;
  private readonly controllerLatency: number;
  private readonly turnaround: number;
  private readonly counts: ChannelCounts;

  private readonly banks: Banks;
  /** Null unless the scheduler is prefetch-aware. */
  private readonly ages: ReadAges | null;
  private readonly drain: WriteDrain;
  private readonly fairness: RankFairness;
  private readonly reads: RequestQueue;
  private readonly writes: RequestQueue;
  /** One line for reads and writes alike: writes get no answer, so only the reads behind them push back. */
  private readonly overflow = new MessageQueue();
  private serving: RequestQueue;
  /** The latest arrival or step. Nothing can be planned for an earlier cycle. */
  private cycle = 0;
  private dataEndsAt = 0;

  /** Null if the next step is a refresh or a change of direction. */
  private planned: Request | null = null;
  private plannedAt = Infinity;
  private alarmCoreCycle = Infinity;

  constructor(context: Context, settings: MemorySettings, parts: ChannelParts, channel: number) {
    this.bus = context.bus;
    this.messages = context.messages;
    this.ticker = this.bus.addTicker(this);
    this.device = parts.device;
    this.clock = parts.clock;
    this.addresses = parts.addresses;
    this.clients = parts.clients;
    this.controllerLatency = settings.controllerLatency;
    this.turnaround = settings.turnaround;
    this.counts = new ChannelCounts(context, channel);

    const { holdBank } = settings;
    this.banks = new Banks(this.device, { channel, holdBank, check: context.check, log: parts.log });
    const plain = createScheduler(settings);
    const aware = createPrefetchAwareScheduler(settings, context.feedback);
    this.drain = new WriteDrain(settings);
    this.fairness = new RankFairness(this.banks);
    this.reads = new RequestQueue(Command.Read, settings.readQueue, this.banks, aware ?? plain);
    this.writes = new RequestQueue(Command.Write, settings.writeQueue, this.banks, plain);
    this.serving = this.reads;
    this.ages = aware && new ReadAges(aware, this.reads, settings.longestWait, this.device.burstsPerLine);
  }

  /** Every command before this cycle has been issued. */
  get decidedUntil(): number {
    return Math.min(this.plannedAt, this.clock.dramCycleFrom(this.bus.now));
  }

  inspect(): ChannelState {
    const { reads, writes, overflow } = this;
    return {
      admitted: reads.admitted + writes.admitted,
      occupancy: [
        { name: 'read queue', used: reads.length, capacity: reads.capacity },
        { name: 'write queue', used: writes.length, capacity: writes.capacity },
      ],
      requests: [...reads.list(), ...writes.list()],
      overflow: [...overflow],
      openRows: this.banks.openRows,
    };
  }

  reportTo(contention: Contention): void {
    const { device, banks, reads, clock } = this;
    const observer = new BankObserver(contention, device, banks, reads, clock.coreCyclesPerDramCycle);
    // In mid-run, reads are waiting already.
    for (const oldest of reads.oldest) {
      for (let read = oldest; read !== null; read = read.next)
        observer.readQueued(read.bank, read.message.core, this.cycle);
    }
    this.observer = observer;
  }

  receive(message: Message, bank: number, row: number): void {
    const { now } = this.bus;
    const arrival = this.clock.dramCycleFrom(now);
    while (this.plannedAt < arrival) this.step();
    this.ages?.update(now);
    if (this.overflow.head === null && this.hasRoomFor(message)) {
      this.cycle = Math.max(this.cycle, arrival);
      this.admit(message, bank, row);
      this.plan();
    } else {
      this.counts.totals.queueFull++;
      this.overflow.push(message);
    }
    this.setAlarm();
  }

  /** Gives the line's prefetch, if it still waits, the rank of a demand. */
  promote(line: number, bank: number): void {
    const arrival = this.clock.dramCycleFrom(this.bus.now);
    while (this.plannedAt < arrival) this.step();
    const request = this.reads.find(line, bank);
    if (request?.isPrefetch) {
      this.counts.totals.promotions++;
      request.isPrefetch = false;
      request.overtaken = 0;
      this.cycle = Math.max(this.cycle, arrival);
      this.reads.choose(bank);
      this.plan();
    } else if (this.overflow.promote(line)) {
      this.counts.totals.promotions++;
    }
    this.setAlarm();
  }

  drop(prefetch: Request): void {
    this.counts.totals.droppedPrefetches++;
    if (prefetch === this.fairness.starved) this.fairness.starved = null;
    this.observer?.readLeft(prefetch.bank, prefetch.message.core, this.cycle);
    this.reads.remove(prefetch, false);
    this.clients.refuse(prefetch.message, Math.max(this.controllerLatency, 1));
  }

  tick(): number {
    const { now } = this.bus;
    if (now < this.alarmCoreCycle) return Tick.Sleep;
    this.alarmCoreCycle = Infinity;
    if (this.ages !== null && now >= this.ages.reviewAt) this.review(this.ages);
    const limit = this.clock.dramCycleFrom(now + 1);
    while (this.plannedAt < limit) this.step();
    this.setAlarm();
    return Tick.Sleep;
  }

  /**
   * Nothing outside can notice a command sooner than a read's data would end, so steps may wait until just
   * before then and be taken together. The exception is a waiting request, which a step may let in and forward.
   * A prefetch-aware scheduler reads feedback as it picks, so its steps are taken on time.
   */
  private setAlarm(): void {
    if (this.plannedAt === Infinity) return;
    const { now } = this.bus;
    const slack =
      this.overflow.head === null && this.ages === null ? this.device.tCL + this.device.tBL - 1 : 0;
    const coreCycle = Math.min(
      this.clock.coreCycleOf(this.plannedAt + slack),
      this.ages?.reviewAt ?? Infinity,
    );
    if (coreCycle >= this.alarmCoreCycle) return;
    this.alarmCoreCycle = coreCycle;
    this.bus.wake(this.ticker, coreCycle > now ? (coreCycle - now) | 0 : 0);
  }

  private review(ages: ReadAges): void {
    this.cycle = Math.max(this.cycle, this.decidedUntil);
    ages.review(this.bus.now, this);
    this.admitOverflow();
    this.plan();
  }

  private hasRoomFor(message: Message): boolean {
    const queue = message.kind === MessageKind.MemoryWrite ? this.writes : this.reads;
    return queue.length < queue.capacity;
  }

  private admit(message: Message, bank: number, row: number): void {
    const isWrite = message.kind === MessageKind.MemoryWrite;
    if (this.writes.find(message.line, bank) === null) {
      const request = (isWrite ? this.writes : this.reads).add(message, bank, row, this.device.burstsPerLine);
      if (isWrite) return;
      this.observer?.readQueued(bank, message.core, this.cycle);
      this.ages?.watch(request, this.bus.now);
    } else if (isWrite) {
      this.counts.totals.mergedWrites++;
      this.messages.release(message);
    } else {
      this.counts.totals.forwardedReads++;
      this.clients.reply(message, Math.max(this.controllerLatency, 1));
    }
  }

  private admitOverflow(): void {
    const { overflow, addresses } = this;
    for (let message = overflow.head; message !== null && this.hasRoomFor(message); message = overflow.head) {
      overflow.shift();
      addresses.locate(message.line);
      this.admit(message, addresses.bank, addresses.row);
    }
  }

  private plan(): void {
    this.chooseDirection();
    const { banks } = this;
    const soonest = Math.max(this.cycle, banks.timing.commandBusFreeAt);
    const best = this.serving.first(soonest, this.fairness.starved);
    let bestAt = Infinity;
    if (best !== null) bestAt = Math.max(banks.timing.earliest(best.command, best.bank), soonest);
    // Writes that are left with no reads start once the last read's data is off the bus.
    else if (this.writes.length > 0) bestAt = this.dataEndsAt;
    const refreshFirst = bestAt >= banks.refreshDue && bestAt !== Infinity;
    this.planned = refreshFirst ? null : best;
    this.plannedAt = refreshFirst ? Math.max(banks.refreshDue, this.cycle) : bestAt;
  }

  private chooseDirection(): void {
    const { reads, writes, cycle, dataEndsAt } = this;
    const isDraining = this.serving === writes;
    if (this.drain.wantsWrites(isDraining, reads.length, writes.length, cycle >= dataEndsAt) === isDraining)
      return;
    this.serving = isDraining ? reads : writes;
    this.fairness.starved = null;
    if (!isDraining) this.counts.totals.writeDrains++;
    if (this.turnaround === 0) return;
    const { access } = this.serving;
    const dataFrom = Math.max(cycle, dataEndsAt) + this.turnaround;
    this.banks.timing.forbidEverywhere(access, dataFrom - this.dataLatency(access));
  }

  private step(): void {
    const request = this.planned;
    this.cycle = this.plannedAt;
    if (request !== null) this.issue(request);
    else if (this.cycle >= this.banks.refreshDue) this.refresh();
    this.plan();
  }

  private refresh(): void {
    this.banks.refresh(this.cycle);
    this.observer?.refreshed();
    for (let bank = 0; bank < this.banks.openRows.length; bank++) this.rowChanged(bank);
  }

  private issue(request: Request): void {
    const { command, bank } = request;
    this.observer?.issuing(request, this.cycle);
    this.banks.issue(command, bank, request.row, this.cycle);
    if (request.hitsRow) return this.transfer(request);
    if (command === Command.Precharge) {
      request.outcome = RowOutcome.Conflict;
    } else {
      if (request.outcome === RowOutcome.Hit) request.outcome = RowOutcome.Miss;
      request.overtaken = 0;
    }
    this.rowChanged(bank);
  }

  private rowChanged(bank: number): void {
    this.reads.choose(bank);
    this.writes.choose(bank);
  }

  private transfer(request: Request): void {
    const { counts, device } = this;
    this.dataEndsAt = this.cycle + this.dataLatency(request.command) + device.tBL;
    counts.totals.busBusyCycles += device.tBL;
    if (--request.burstsLeft > 0) return;

    counts.served(request);
    if (device.ranks > 1) this.fairness.served(request, this.serving, this.cycle);

    if (request.command === Command.Read) {
      const delay = (this.clock.coreCycleFrom(this.dataEndsAt) - this.bus.now) | 0;
      this.clients.reply(request.message, Math.max(delay + this.controllerLatency, 1));
      this.drain.noteRead();
    } else {
      this.messages.release(request.message);
      this.drain.noteWrite(this.reads.length);
    }
    this.serving.remove(request, true);
    if (this.overflow.head !== null) this.admitOverflow();
  }

  private dataLatency(access: Command): number {
    return access === Command.Read ? this.device.tCL : this.device.tCWL;
  }
}
