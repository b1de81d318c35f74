import type { LineTranslator } from '../ports/cache.js';
import { BranchKind, Info, Ring, type InstructionRing, type Operation } from '../ports/instruction-ring.js';
import type { Predictions } from '../ports/look-ahead.js';
import { Origin, Supplier } from '../ports/message.js';
import { AtomicKind, type ValueLog } from '../ports/values.js';
import type { InstructionSource } from '../ports/workload.js';
import {
  EvictionCause,
  type AccessEvent,
  type EvictionEvent,
  type ExecutedEvent,
  type FillEvent,
  type PredictionEvent,
} from './prefetcher.js';

// The reused objects behind the events. Fractions make V8 lay a field out as a double from the start.

/** What only the L1D knows about an access. */
export interface DataSide {
  readonly source: InstructionSource;
  readonly tlb: LineTranslator;
}

/** A trace's registers that never hold an address of data. */
const enum TraceRegister {
  Flags = 25,
  InstructionPointer = 26,
}

export class Access implements AccessEvent {
  line = 0.5;
  address = 0.5;
  pc = 0.5;
  core = 0;
  origin = Origin.Load;
  demand = false;
  hit = false;
  merged = false;
  firstUse = false;
  firstRequest = false;
  own = false;
  metadata = 0;
  /** At the L1D, the ring slot of the instruction. */
  slot = 0;
  dataSide: DataSide | null = null;

  constructor(readonly lineSize: number) {}

  get virtualAddress(): number {
    if (this.dataSide === null || !this.demand) return this.address;
    return this.address + (this.dataSide.tlb.virtualLineOf(this.line) - this.line) * this.lineSize;
  }

  get baseRegister(): number {
    if (this.dataSide === null || this.origin !== Origin.Load) return 0;
    const { ring, capabilities } = this.dataSide.source;
    let sources = ring.sources[this.slot];
    if (capabilities.length > 0) return sources & 255;
    for (; sources !== 0; sources >>>= 8) {
      const register = sources & 255;
      if (register !== TraceRegister.Flags && register !== TraceRegister.InstructionPointer) return register;
    }
    return 0;
  }
}

export class Fill implements FillEvent {
  line = 0.5;
  prefetched = false;
  own = false;
  metadata = 0;
  core = 0;
  origin = Origin.Load;
  supplier = Supplier.L2;
  latency = 0;
  victim = 0.5;
  victimCore = 0;
  victimUnused = false;
  otherVictim = -1;
  otherVictimUnused = false;
}

export class Eviction implements EvictionEvent {
  line = 0.5;
  cause = EvictionCause.Replacement;
  unused = false;
  own = false;
  metadata = 0;
}

export class Instruction implements ExecutedEvent {
  pc = 0.5;
  length = 0;
  branch = BranchKind.None;
  taken = false;
  target = 0.5;
  loads = 0;
  stores = 0;
  private slot = 0;

  constructor(
    private readonly ring: InstructionRing,
    private readonly values: ValueLog | null,
  ) {}

  get sequence(): number {
    return sequenceOf(this.ring, this.slot);
  }

  get operation(): Operation {
    return this.ring.info[this.slot] & Info.OperationMask;
  }

  get destination(): number {
    return this.ring.destinations[this.slot] & 255;
  }

  get baseRegister(): number {
    return this.loads + this.stores > 0 ? this.ring.sources[this.slot] & 255 : 0;
  }

  get address(): number {
    return this.values === null || this.loads + this.stores === 0 ? 0 : this.values.addresses[this.slot];
  }

  get baseValue(): number {
    return this.values === null || this.loads + this.stores === 0 ? 0 : this.values.baseValues[this.slot];
  }

  get atomic(): AtomicKind {
    return this.values === null ? AtomicKind.None : this.values.atomicKinds[this.slot];
  }

  get atomicResult(): number {
    return this.values === null ? 0 : this.values.atomicResults[this.slot];
  }

  read(slot: number): void {
    const { ring } = this;
    const info = ring.info[slot];
    this.slot = slot;
    this.pc = ring.pc[slot];
    this.length = (info >> Info.LengthShift) & Info.LengthMask;
    this.branch = (info >> Info.BranchShift) & Info.BranchMask;
    this.taken = (info & Info.Taken) !== 0;
    this.target = this.taken ? ring.target[slot] : 0;
    this.loads = (info >> Info.LoadsShift) & Info.CountMask;
    this.stores = (info >> Info.StoresShift) & Info.CountMask;
  }
}

export class PredictedBranch implements PredictionEvent {
  pc = 0.5;
  length = 0;
  branch = BranchKind.None;
  sequence = 0;
  target = 0.5;
  probability = 0.5;

  read(ring: InstructionRing, slot: number, predictions: Predictions): void {
    const info = ring.info[slot];
    this.pc = ring.pc[slot];
    this.length = (info >> Info.LengthShift) & Info.LengthMask;
    this.branch = (info >> Info.BranchShift) & Info.BranchMask;
    this.sequence = sequenceOf(ring, slot);
    this.target = predictions.targets[slot];
    this.probability = predictions.probabilities[slot];
  }
}

/** The cursor of a slot that is in flight, or has just retired. */
function sequenceOf({ head }: InstructionRing, slot: number): number {
  const half = Ring.Slots / 2;
  return (head + ((slot - head + half) & Ring.Mask) - half) | 0;
}
