import { Tick, type Ticker } from '../kernel/event-bus.js';
import type { InstructionObserver } from '../ports/cache.js';
import type { Bus } from '../ports/context.js';
import { Info, Operation, Ring, type InstructionRing } from '../ports/instruction-ring.js';
import { Origin } from '../ports/message.js';
import { Supply, type InstructionSource } from '../ports/workload.js';
import { AccessPath, type AccessOwner } from './access-path.js';
import { BranchCounts } from './branch-counts.js';
import { BranchReporter } from './branch-reporter.js';
import { Prediction, type BranchUnit } from './branch/branch-unit.js';
import { operationLatencies, type Core, type CoreParts, type PipelineState } from './core.js';
import { CycleStack, Stall, type StallSource } from './cycle-stack.js';
import { Serialiser, Serialising } from './serialiser.js';
import { NoStore, StoreQueue } from './store-queue.js';

const enum Stage {
  Supply,
  Switch,
  Decode,
  Loads,
  Serialise,
  Stores,
  Retire,
}

/**
 * A blocking, single-issue core. A simple instruction takes a cycle, and fetch hits are hidden by the
 * pipeline; it waits out every miss, load and long operation. Only stores overlap, through the buffer,
 * unless the L1D writes through.
 */
export class InOrderCore implements Core, Ticker, AccessOwner, StallSource {
  finished = false;
  private readonly bus: Bus;
  private readonly source: InstructionSource;
  private readonly ring: InstructionRing;
  private readonly observers: readonly InstructionObserver[];
  private readonly branches: BranchUnit;
  private readonly reporter: BranchReporter;
  private readonly fetches: AccessPath;
  private readonly loads: AccessPath;
  private readonly stores: StoreQueue;
  private readonly serialiser: Serialiser;
  private readonly stack: CycleStack;
  private readonly latencies: Int32Array;
  private readonly counts: BranchCounts;
  private readonly ticker: number;
  private readonly awaitsStores: boolean;

  private stage = Stage.Supply;
  private limit = 0;
  /** Nothing happens before this cycle; it is infinite during a miss. */
  private busyUntil = 0;
  private stall = Stall.Idle;
  private fetchedLine = -1;
  private nextLoad = 0;
  private loadsLeft = 0;
  private penalty = 0;
  /** A load that retires as its line arrives passes the value straight to the next instruction. */
  private bypasses = false;

  constructor(private readonly parts: CoreParts) {
    const { context, settings, source, id } = parts;
    this.bus = context.bus;
    this.source = source;
    this.ring = source.ring;
    this.observers = parts.observers;
    this.branches = parts.branches;
    this.reporter = new BranchReporter(parts);
    this.fetches = new AccessPath(parts, Origin.Fetch, this.ring.pc, 1, this);
    this.loads = new AccessPath(parts, Origin.Load, this.ring.loadAddress, 1, this);
    this.stores = new StoreQueue(parts, this);
    this.serialiser = new Serialiser(parts, this);
    this.stack = new CycleStack(context, id, this, parts.tap);
    this.latencies = operationLatencies(settings);
    this.ticker = context.bus.addTicker(this);
    this.awaitsStores = parts.l1d.writesThrough === true;
    this.counts = new BranchCounts(context, id);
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
    this.wake();
  }

  /** One instruction is in flight, and writes its register as it retires. */
  hasExecuted(): boolean {
    return false;
  }

  currentStall(): Stall {
    return this.stall;
  }

  inspect(): PipelineState {
    const used = Number(this.stage >= Stage.Decode);
    const occupancy = [{ name: 'pipeline', used, capacity: 1 }, ...this.stores.occupancy()];
    return { stall: this.stack.latestStall, occupancy };
  }

  accessDone(_token: number, stall: Stall, delay: number): void {
    const isFetch = this.stage === Stage.Decode;
    this.stall = isFetch ? Stall.FrontEnd : stall;
    // A load's last cycle is the one in which it retires.
    this.busyUntil = this.bus.now + (isFetch ? 0 : Math.max(0, delay - 1));
    this.bypasses = !isFetch && delay === 0;
    this.wake();
  }

  tick(): number {
    const { now } = this.bus;
    const storesMoved = !this.stores.drained && this.stores.drain();
    let proceeds = true;
    while (proceeds && this.busyUntil <= now) proceeds = this.step(now);
    if (storesMoved || this.stack.accountedUntil > now) return Tick.NextCycle;
    return this.busyUntil > now && this.busyUntil !== Infinity ? this.busyUntil - now : Tick.Sleep;
  }

  /** Takes the current instruction one stage on. False if it can go no further in this cycle. */
  private step(now: number): boolean {
    const slot = this.ring.head & Ring.Mask;
    switch (this.stage) {
      case Stage.Supply:
        return this.fetch(now, slot);
      case Stage.Switch:
        if (!this.stores.drained) return this.block(now, Stall.Synchronisation);
        this.stage = Stage.Supply;
        return this.wait(now, Stall.Synchronisation, this.serialiser.switchThread());
      case Stage.Decode:
        return this.decode(slot);
      case Stage.Loads:
        return this.load(now, slot);
      case Stage.Serialise:
        return this.serialise(now, slot);
      case Stage.Stores:
        return this.store(now, slot);
      case Stage.Retire:
        return this.retire(now, slot);
    }
  }

  private fetch(now: number, slot: number): boolean {
    const { ring } = this;
    if (this.stack.retired >= this.limit) return this.block(now, Stall.Idle);
    if (this.awaitsStores && !this.stores.drained) return this.block(now, Stall.Memory);
    if (this.reporter.mispredicted >= 0) this.reporter.redirect();
    const supply = ring.head === ring.tail ? this.source.supply(1) : Supply.Supplied;
    if (supply === Supply.Drain) {
      this.stage = Stage.Switch;
      return true;
    }
    if (supply !== Supply.Supplied) {
      if (supply === Supply.Finished && !this.finished) {
        this.finished = true;
        this.bus.interrupt();
      }
      return this.block(now, Stall.Idle);
    }
    this.stage = Stage.Decode;
    const line = (ring.pc[slot] / this.parts.l1i.lineSize) | 0;
    if (line === this.fetchedLine) return true;
    this.fetchedLine = line;
    return this.fetches.start(slot, slot) || this.wait(now, Stall.FrontEnd, Infinity);
  }

  private decode(slot: number): boolean {
    const info = this.ring.info[slot];
    if ((info & (Info.BranchMask << Info.BranchShift)) !== 0) {
      const prediction = this.branches.judge(this.ring, slot);
      this.counts.countBranch(info);
      if (prediction === Prediction.Correct) this.reporter.predictedWell(slot);
      else {
        this.reporter.predictedWrongly(slot);
        this.counts.countMispredict(info, 0);
        this.penalty = this.parts.settings.mispredictPenalty;
      }
      if ((info & Info.Taken) !== 0) this.fetchedLine = -1;
      if (this.reporter.showsPredictions) this.reporter.decoded(slot);
    } else for (let i = 0; i < this.observers.length; i++) this.observers[i].fetched?.(this.ring, slot);
    this.loadsLeft = (info >> Info.LoadsShift) & Info.CountMask;
    this.stage = (info & Info.OperationMask) >= Operation.Fence ? Stage.Serialise : Stage.Loads;
    return true;
  }

  private load(now: number, slot: number): boolean {
    if (this.loadsLeft === 0) {
      this.stage = Stage.Stores;
      return this.wait(now, Stall.Execute, this.latencies[this.ring.info[slot] & Info.OperationMask] - 1);
    }
    const token = this.nextLoad & Ring.AccessMask;
    this.nextLoad = (this.nextLoad + 1) | 0;
    this.loadsLeft--;
    const { settings, l1d } = this.parts;
    let latency = l1d.latency;
    if (this.stores.findStore(this.ring.loadAddress, token) !== NoStore.Token) {
      if (settings.forwardOnMiss) return this.wait(now, Stall.L1, settings.latency.forward - 1);
      latency = Math.max(latency, settings.latency.forward);
    }
    return this.wait(now, Stall.L1, this.loads.start(token, slot) ? latency - 1 : Infinity);
  }

  private serialise(now: number, slot: number): boolean {
    if (!this.stores.drained) return this.block(now, Stall.Synchronisation);
    const operation: Operation = this.ring.info[slot] & Info.OperationMask;
    const cycles = this.serialiser.step(operation, slot, this.nextLoad & Ring.AccessMask, this.stack.retired);
    if (cycles === Serialising.Waiting) return this.block(now, Stall.Synchronisation);
    this.stall = this.serialiser.stall;
    this.nextLoad = (this.nextLoad + this.loadsLeft) | 0;
    this.stage = Stage.Stores;
    return this.wait(now, Stall.Synchronisation, cycles - 1);
  }

  private store(now: number, slot: number): boolean {
    const count = (this.ring.info[slot] >> Info.StoresShift) & Info.CountMask;
    if (count > this.stores.room) {
      this.block(now, this.stores.lastStall);
      this.stores.blameOldest();
      return false;
    }
    for (let i = 0; i < count; i++) this.stores.add(slot);
    this.stage = Stage.Retire;
    return true;
  }

  private retire(now: number, slot: number): boolean {
    const { stack } = this;
    if (stack.accountedUntil > now) return false;
    this.block(now, Stall.Branch);
    stack.retire(1);
    for (let i = 0; i < this.observers.length; i++) this.observers[i].committed(this.ring, slot);
    this.stores.retired = this.stores.tail;
    this.ring.head = (this.ring.head + 1) | 0;
    if (this.serialiser.holding) this.serialiser.checkHold(stack.retired);
    if (stack.retired === this.limit) this.bus.interrupt();
    this.busyUntil = now + (this.bypasses ? 0 : 1) + this.penalty;
    this.penalty = 0;
    this.bypasses = false;
    this.stage = Stage.Supply;
    return true;
  }

  private wait(now: number, stall: Stall, cycles: number): boolean {
    if (cycles === 0) return true;
    this.busyUntil = now + cycles;
    return this.block(now, stall);
  }

  /** Charges the cycles so far to the stall that is ending, and starts another. Returns false. */
  private block(now: number, stall: Stall): boolean {
    this.stack.charge(this.stall, Math.max(0, now - this.stack.accountedUntil));
    this.stall = stall;
    return false;
  }
}
