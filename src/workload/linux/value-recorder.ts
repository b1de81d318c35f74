import { Info, Operation, Ring, type InstructionRing } from '../../ports/instruction-ring.js';
import { AtomicKind, type Progress, type ValueLog } from '../../ports/values.js';
import type { AtomicAccess } from '../../riscv/atomic-unit.js';
import { readRegister, type Hart } from '../../riscv/hart.js';
import { Atomic } from '../../riscv/instruction.js';

const enum Registers {
  Integer = 32,
}

/**
 * A hart executes at fetch, so its registers hold the future. This keeps what each instruction overwrote, and so
 * can take back the writes that the pipeline has yet to make.
 */
export class ValueRecorder implements ValueLog {
  readonly addresses = new Float64Array(Ring.Slots);
  readonly baseValues = new Float64Array(Ring.Slots);
  readonly atomicKinds = new Uint8Array(Ring.Slots);
  readonly atomicResults = new Int32Array(Ring.Slots);
  private readonly overwritten = new Float64Array(Ring.Slots);
  /** Ring cursors: each register's last writer, and for each writer the one before it. */
  private readonly lastWriters = new Int32Array(Registers.Integer).fill(-1);
  private readonly earlierWriters = new Int32Array(Ring.Slots);
  /** The registers before the next instruction, unless `isStale`. */
  private readonly before = new Float64Array(Registers.Integer);
  private isStale = true;
  private threadId = -1;
  private threadChanged = false;

  constructor(
    private readonly hart: Hart,
    private readonly ring: InstructionRing,
  ) {}

  /** As `Hart.supply`, an instruction at a time. */
  supply(wanted: number): void {
    const { hart, ring, before } = this;
    if (this.isStale)
      for (let index = 1; index < Registers.Integer; index++) before[index] = readRegister(hart, index);
    this.isStale = false;
    for (let count = 0; count < wanted; count++) {
      const cursor = ring.tail;
      hart.supply(ring, 1);
      const info = this.record(cursor);
      if (
        (info & (Info.BranchMask << Info.BranchShift)) !== 0 ||
        (info & Info.OperationMask) >= Operation.Fence
      )
        return;
    }
  }

  /** Something other than `supply` may have changed the registers. */
  invalidate(): void {
    this.isStale = true;
  }

  threadLoaded(id: number): void {
    this.threadChanged ||= id !== this.threadId;
    this.threadId = id;
    this.isStale = true;
  }

  /** The pending atomic is always the last instruction in the ring. */
  performed({ kind, before, failed }: AtomicAccess): void {
    this.atomicResults[(this.ring.tail - 1) & Ring.Mask] =
      kind === Atomic.StoreConditional ? Number(failed) : before;
  }

  takeThreadChange(): boolean {
    const { threadChanged } = this;
    this.threadChanged = false;
    return threadChanged;
  }

  register(index: number, progress: Progress): number {
    if (index <= 0 || index >= Registers.Integer) return 0;
    const { head, tail } = this.ring;
    let value = readRegister(this.hart, index);
    let younger = (tail - head) | 0;
    for (let writer = this.lastWriters[index]; ; writer = this.earlierWriters[writer & Ring.Mask]) {
      const position = (writer - head) | 0;
      if (position < 0 || position >= younger || progress.hasExecuted(writer)) return value;
      value = this.overwritten[writer & Ring.Mask];
      younger = position;
    }
  }

  /** Returns the instruction's `info`. */
  private record(cursor: number): number {
    const { ring, before } = this;
    const slot = cursor & Ring.Mask;
    const info = ring.info[slot];
    const loads = (info & (Info.CountMask << Info.LoadsShift)) !== 0;
    this.atomicKinds[slot] =
      (info & Info.OperationMask) >= Operation.LoadReserved ? this.kindOf(info) : AtomicKind.None;
    if (loads || (info & (Info.CountMask << Info.StoresShift)) !== 0) {
      const base = ring.sources[slot] & 255;
      this.baseValues[slot] = base < Registers.Integer ? before[base] : 0;
      this.addresses[slot] = loads
        ? ring.loadAddress[(ring.loadTail - 1) & Ring.AccessMask]
        : ring.storeAddress[(ring.storeTail - 1) & Ring.AccessMask];
    }
    const destination = ring.destinations[slot];
    if (destination > 0 && destination < Registers.Integer) {
      this.overwritten[slot] = before[destination];
      before[destination] = readRegister(this.hart, destination);
      this.earlierWriters[slot] = this.lastWriters[destination];
      this.lastWriters[destination] = cursor;
    }
    return info;
  }

  private kindOf(info: number): AtomicKind {
    const operation: Operation = info & Info.OperationMask;
    if (operation === Operation.LoadReserved) return AtomicKind.LoadReserved;
    if (operation === Operation.StoreConditional) return AtomicKind.StoreConditional;
    return this.hart.pendingEncoding >>> 27 === Atomic.Swap ? AtomicKind.Swap : AtomicKind.Other;
  }
}
