import { Tick, type Ticker } from '../../kernel/event-bus.js';
import type { InstructionObserver } from '../../ports/cache.js';
import type { Bus } from '../../ports/context.js';
import { Info, Operation, Ring, type InstructionRing } from '../../ports/instruction-ring.js';
import { selfOf, type Self } from '../constant-self.js';
import { operationLatencies, type Core, type CoreParts, type PipelineState } from '../core.js';
import { CycleStack, Stall, type StallSource } from '../cycle-stack.js';
import { Serialiser, Serialising } from '../serialiser.js';
import type { StoreQueue } from '../store-queue.js';
import { FrontEnd, Hold, Note, Time } from './front-end.js';
import { HardLoadScheduler } from './hard-loads/hard-load-scheduler.js';
import { LoadStoreUnit, type MemoryOperandOwner } from './load-store-unit.js';
import { Rob, Scheduler, Waiter } from './scheduler.js';

const enum Mask {
  MemoryOperands = (Info.CountMask << Info.LoadsShift) | (Info.CountMask << Info.StoresShift),
}

/**
 * The out-of-order pipeline. Each tick runs the stages from last to first, so that an instruction moves
 * one stage a cycle; a tick in which nothing moves puts the core to sleep until something could.
 */
export class OutOfOrderCore implements Core, Ticker, MemoryOperandOwner, StallSource {
  finished = false;
  renamed = 0;
  private readonly bus: Bus;
  private readonly ring: InstructionRing;
  private readonly observers: readonly InstructionObserver[];
  private readonly hardLoads: HardLoadScheduler | null;
  private readonly frontEnd: FrontEnd;
  private readonly scheduler: Scheduler;
  private readonly rob: Int32Array;
  private readonly memory: LoadStoreUnit;
  private readonly stores: StoreQueue;
  private readonly serialiser: Serialiser;
  private readonly stack: CycleStack;
  private readonly latencies: Int32Array;
  private readonly ticker: number;
  private readonly renameWidth: number;
  private readonly commitWidth: number;
  private readonly robSize: number;
  private readonly decodeQueue: number;
  private readonly lateRename: boolean;

  /** The ring cursor of each register's latest writer. */
  private readonly producers = new Int32Array(256).fill(-1);
  /** An architectural register holds a physical one from its first write on. */
  private readonly unmapped = new Uint8Array(256).fill(1, 1);
  private freeRegisters: number;
  private freeSchedulerEntries: number;
  private limit = 0;
  /** The ring slot of the oldest load to replay when it comes to retire, or -1. */
  private replaySlot = -1;
  private readonly schedulerSize: number;
  private readonly self: Self<OutOfOrderCore>;

  constructor(parts: CoreParts) {
    const { context, settings, source } = parts;
    this.self = selfOf<OutOfOrderCore>(this, parts.isOnlyCore);
    this.bus = context.bus;
    this.ring = source.ring;
    const hardLoads = settings.select === 'hls' ? new HardLoadScheduler(parts, this) : null;
    this.observers = parts.observers;
    this.hardLoads = hardLoads;
    this.latencies = operationLatencies(settings);
    this.scheduler = hardLoads ?? new Scheduler(settings, parts.isOnlyCore);
    this.rob = this.scheduler.rob;
    this.frontEnd = new FrontEnd(parts, this);
    this.memory = new LoadStoreUnit(parts, this.scheduler, this);
    this.stores = this.memory.stores;
    this.serialiser = new Serialiser(parts, this);
    this.stack = new CycleStack(context, parts.id, this, parts.tap);
    this.renameWidth = settings.renameWidth;
    this.commitWidth = settings.commitWidth;
    this.robSize = settings.rob;
    this.decodeQueue = settings.decodeQueue;
    this.lateRename = settings.lateRename;
    this.freeRegisters = settings.registers;
    this.freeSchedulerEntries = this.schedulerSize = settings.scheduler;
    this.ticker = context.bus.addTicker(this);
    source.listener = this;
  }

  get retired(): number {
    return this.stack.retired;
  }

  retireUpTo(count: number): void {
    this.limit = count;
    this.wake();
  }

  wake(): void {
    this.bus.wake(this.ticker, 0);
  }

  sourceReady(): void {
    const { frontEnd, stack } = this;
    if (frontEnd.hold === Hold.Idle) {
      // Otherwise the whole wait would go to the thread switch that follows.
      if (this.ring.head === frontEnd.fetched)
        stack.charge(Stall.Idle, Math.max(0, this.bus.now - stack.accountedUntil));
      frontEnd.resume(0);
    }
    this.wake();
  }

  hasExecuted(cursor: number): boolean {
    const { rob } = this;
    const entry = this.entryOf(cursor);
    if (((cursor - this.renamed) | 0) >= 0 || rob[entry | Rob.FirstWaiter] !== Waiter.Timed) return false;
    return ((rob[entry | Rob.DoneAt] - (this.bus.now | 0)) | 0) <= 0;
  }

  currentStall(): Stall {
    const { head } = this.ring;
    if (this.stack.retired >= this.limit) return Stall.Idle;
    if (head !== this.renamed) return this.rob[this.entryOf(head) | Rob.Stall];
    if (head === this.frontEnd.fetched) return this.frontEnd.nextStall;
    return this.frontEnd.notes[head & Ring.Mask] & Note.StallMask;
  }

  inspect(): PipelineState {
    const { frontEnd, renamed, schedulerSize } = this;
    const occupancy = [
      { name: 'fetched, not renamed', used: (frontEnd.fetched - renamed) | 0, capacity: Infinity },
      { name: 'reorder buffer', used: (renamed - this.ring.head) | 0, capacity: this.robSize },
      { name: 'scheduler', used: schedulerSize - this.freeSchedulerEntries, capacity: schedulerSize },
      ...this.memory.occupancy(),
    ];
    return { stall: this.stack.latestStall, occupancy };
  }

  finish(entry: number, time: number): void {
    this.scheduler.complete(entry, time);
    if (this.rob[entry | Rob.Slot] === this.frontEnd.holdSlot)
      this.frontEnd.resolved((time - (this.bus.now | 0)) | 0);
  }

  mustReplay(entry: number): void {
    const slot = this.rob[entry | Rob.Slot];
    if (this.replaySlot < 0 || this.ageOf(slot) < this.ageOf(this.replaySlot)) this.replaySlot = slot;
  }

  tick(): number {
    const self = this.self();
    const { frontEnd, stores } = self;
    const now = self.bus.now | 0;
    let moved = self.retire(now);
    if (self.replaySlot >= 0 && self.ageOf(self.replaySlot) === 0) self.flush();
    if (!stores.drained && stores.drain()) moved = true;
    if (self.issue(now)) moved = true;
    if (frontEnd.hold >= Hold.UntilDone && self.serialise(now)) moved = true;
    if (self.renamed !== frontEnd.decoded && self.rename(now)) moved = true;
    if (frontEnd.decoded !== frontEnd.fetched && frontEnd.decode(now, self.decodeRoom())) moved = true;
    const { hold } = frontEnd;
    if (frontEnd.fetch(now) || frontEnd.hold !== hold) moved = true;
    return moved ? Tick.NextCycle : self.idleCycles(now);
  }

  private entryOf(cursor: number): number {
    return (cursor & this.scheduler.mask) << Rob.Shift;
  }

  /** How many instructions in flight are older. */
  private ageOf(slot: number): number {
    return (slot - this.ring.head) & Ring.Mask;
  }

  /** Empties the pipeline. The instructions stay in the ring with their results, so only time is lost. */
  private flush(): void {
    for (; this.renamed !== this.ring.head; this.renamed = (this.renamed - 1) | 0) {
      this.freeRegisters += this.rob[this.entryOf(this.renamed - 1) + Rob.Destinations];
    }
    this.freeSchedulerEntries = this.schedulerSize;
    this.replaySlot = -1;
    this.scheduler.flush();
    this.memory.flush();
    this.frontEnd.flush();
  }

  private decodeRoom(): number {
    const { decoded } = this.frontEnd;
    if (this.lateRename) return this.decodeQueue + this.robSize - ((decoded - this.ring.head) | 0);
    return this.decodeQueue - ((decoded - this.renamed) | 0);
  }

  private retire(now: number): boolean {
    const self = this.self();
    const { rob, ring, stack, memory, stores } = self;
    const { head } = ring;
    let most = Math.min(self.commitWidth, (self.renamed - head) | 0);
    if (stack.retired + most > self.limit) most = (self.limit - stack.retired) | 0;
    if (self.replaySlot >= 0) most = Math.min(most, self.ageOf(self.replaySlot));
    let count = 0;
    let loads = 0;
    let storeCount = 0;
    let registers = 0;
    for (; count < most; count++) {
      const entry = self.entryOf((head + count) | 0);
      if (rob[entry | Rob.FirstWaiter] !== Waiter.Timed || ((rob[entry | Rob.DoneAt] - now) | 0) >= 0) break;
      const info = rob[entry | Rob.Info];
      loads += (info >> Info.LoadsShift) & Info.CountMask;
      storeCount += (info >> Info.StoresShift) & Info.CountMask;
      registers += rob[entry | Rob.Destinations];
    }
    if (count === 0) return false;
    if (stack.accountedUntil !== self.bus.now) self.chargeStall(now);
    stack.retire(count);
    if (self.observers.length > 0 || self.hardLoads !== null) self.showCommitted(count);
    ring.head = (head + count) | 0;
    memory.loadHead = (memory.loadHead + loads) | 0;
    stores.retired = (stores.retired + storeCount) | 0;
    self.freeRegisters += registers;
    if (self.serialiser.holding) self.serialiser.checkHold(stack.retired);
    if (stack.retired === self.limit) self.bus.interrupt();
    return true;
  }

  /** The cycles since the last retirement go to the oldest instruction's own wait, or to its late arrival. */
  private chargeStall(now: number): void {
    const { stack, rob } = this;
    const { head } = this.ring;
    const entry = this.entryOf(head);
    const cycles = this.bus.now - stack.accountedUntil;
    // Even a simple instruction needs two cycles after rename; those are part of refilling the pipeline.
    const own = Math.min(cycles, Math.max(0, ((now - rob[entry | Rob.RenamedAt]) | 0) - 3));
    stack.charge(rob[entry | Rob.Stall], own);
    stack.charge(this.frontEnd.notes[head & Ring.Mask] & Note.StallMask, cycles - own);
  }

  private showCommitted(count: number): void {
    for (let i = 0; i < count; i++) {
      const slot = (this.ring.head + i) & Ring.Mask;
      for (const observer of this.observers) observer.committed(this.ring, slot);
      if (this.hardLoads !== null) this.hardLoads.committed(this.ring, slot);
    }
  }

  private issue(now: number): boolean {
    const self = this.self();
    const { scheduler, rob } = self;
    const count = scheduler.select(now, self.ring.head);
    for (let i = 0; i < count; i++) {
      const entry = scheduler.picked[i];
      const info = rob[entry | Rob.Info];
      if ((info & Mask.MemoryOperands) !== 0) self.memory.issue(entry, info, now);
      else self.finish(entry, (now + self.latencies[info & Info.OperationMask]) | 0);
    }
    self.freeSchedulerEntries += count;
    return count > 0;
  }

  /** Does what has to wait for an empty pipeline and store buffer. */
  private serialise(now: number): boolean {
    const { frontEnd, rob, serialiser } = this;
    const { head } = this.ring;
    if (frontEnd.hold === Hold.UntilDone) {
      const slot = head & Ring.Mask;
      if (slot !== frontEnd.holdSlot || head === this.renamed || !this.stores.drained) return false;
      const entry = this.entryOf(head);
      const operation: Operation = rob[entry | Rob.Info] & Info.OperationMask;
      if (operation < Operation.Fence) return false;
      const cycles = serialiser.step(
        operation,
        slot,
        this.memory.loadHead & Ring.AccessMask,
        this.stack.retired,
      );
      if (cycles === Serialising.Waiting) return false;
      rob[entry | Rob.Stall] = serialiser.stall;
      this.finish(entry, (now + cycles) | 0);
      return true;
    }
    if (head !== frontEnd.fetched) return false;
    if (frontEnd.hold === Hold.Drain && this.stores.drained) {
      frontEnd.resume(serialiser.switchThread());
      return true;
    }
    if (frontEnd.hold === Hold.Finished && !this.finished) {
      this.finished = true;
      this.bus.interrupt();
    }
    return false;
  }

  private rename(now: number): boolean {
    const self = this.self();
    const { ring, rob, frontEnd } = self;
    const { head } = ring;
    const first = self.renamed;
    const inFlight = (first - head) | 0;
    const available = Math.min((frontEnd.decoded - first) | 0, self.robSize - inFlight);
    const most = Math.min(available, self.renameWidth, self.freeSchedulerEntries);
    let count = 0;
    for (; count < most; count++) {
      const cursor = (first + count) | 0;
      const slot = cursor & Ring.Mask;
      if (((frontEnd.readyAt[slot] - now) | 0) > 0) break;
      const destinations = ring.destinations[slot];
      const registers = (39 - Math.clz32(destinations)) >> 3;
      // An empty ROB takes anything, in case a trace names more registers than the core has.
      if (registers > self.freeRegisters && cursor !== head) break;
      const entry = self.entryOf(cursor);
      const info = ring.info[slot];
      if ((info & Mask.MemoryOperands) !== 0 && !self.memory.allocate(entry, slot, info)) {
        if (cursor === head) self.blameStores(slot);
        break;
      }
      rob[entry | Rob.Info] = info;
      rob[entry | Rob.Slot] = slot;
      rob[entry | Rob.FirstWaiter] = Waiter.None;
      rob[entry | Rob.RenamedAt] = now;
      rob[entry | Rob.Destinations] = registers;
      rob[entry | Rob.Stall] = Stall.Execute;
      if ((info & Info.OperationMask) < Operation.Fence)
        self.linkSources(entry, cursor, ring.sources[slot], now);
      else self.passScheduler(entry);
      self.claimDestinations(cursor, destinations);
      self.freeRegisters -= registers;
    }
    self.renamed = (first + count) | 0;
    self.freeSchedulerEntries -= count;
    return count > 0;
  }

  private blameStores(slot: number): void {
    this.frontEnd.blame(slot, this.stores.lastStall);
    this.stores.blameOldest();
  }

  private linkSources(entry: number, cursor: number, sources: number, now: number): void {
    const { rob, producers } = this;
    const { head } = this.ring;
    const older = (cursor - head) | 0;
    let readyAt = now;
    let waits = 0;
    for (; sources !== 0; sources >>>= 8) {
      const producer = producers[sources & 255];
      if ((producer - head) >>> 0 >= older >>> 0) continue;
      const producerEntry = this.entryOf(producer);
      const firstWaiter = rob[producerEntry | Rob.FirstWaiter];
      if (firstWaiter !== Waiter.Timed) {
        const link = entry | Rob.Links | waits++;
        rob[link] = firstWaiter;
        rob[producerEntry | Rob.FirstWaiter] = link;
      } else if (((rob[producerEntry | Rob.DoneAt] - readyAt) | 0) > 0)
        readyAt = rob[producerEntry | Rob.DoneAt];
    }
    rob[entry | Rob.Waits] = waits;
    rob[entry | Rob.ReadyAt] = readyAt;
    if (waits === 0) this.scheduler.schedule(entry, readyAt);
  }

  /** A serialising instruction runs from the head of the ROB, when its operands are long since there. */
  private passScheduler(entry: number): void {
    this.rob[entry | Rob.Stall] = Stall.Synchronisation;
    this.freeSchedulerEntries++;
  }

  private claimDestinations(cursor: number, destinations: number): void {
    const { producers, unmapped } = this;
    // Two at a time without a branch: register 0 stands for none.
    do {
      const first = destinations & 255;
      const second = (destinations >> 8) & 255;
      producers[first] = producers[second] = cursor;
      if ((unmapped[first] | unmapped[second]) !== 0) this.map(first, second);
      destinations >>>= 16;
    } while (destinations !== 0);
  }

  private map(...registers: number[]): void {
    for (const register of registers) {
      this.freeRegisters -= this.unmapped[register];
      this.unmapped[register] = 0;
    }
  }

  private idleCycles(now: number): number {
    const { rob, frontEnd, renamed } = this;
    const { head } = this.ring;
    let cycles = Math.min(this.scheduler.idleCycles(now), frontEnd.idleCycles(now));
    if (head !== renamed && rob[this.entryOf(head) | Rob.FirstWaiter] === Waiter.Timed) {
      const untilRetire = ((rob[this.entryOf(head) | Rob.DoneAt] - now) | 0) + 1;
      if (untilRetire > 0) cycles = Math.min(cycles, untilRetire);
    }
    if (renamed !== frontEnd.decoded) {
      const untilRename = (frontEnd.readyAt[renamed & Ring.Mask] - now) | 0;
      if (untilRename > 0) cycles = Math.min(cycles, untilRename);
    }
    return cycles > Time.Never / 2 ? Tick.Sleep : cycles;
  }
}
