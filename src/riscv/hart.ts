import { InvariantError } from '../kernel/errors.js';
import type { InstructionRing } from '../ports/instruction-ring.js';
import { AtomicUnit, type AtomicAccess } from './atomic-unit.js';
import { DataPath, joinWords, type StoreListener } from './data-path.js';
import { Entry } from './decoded-code.js';
import { FloatArithmetic } from './float-arithmetic.js';
import { FloatUnit } from './float-unit.js';
import { GuestFault } from './guest-fault.js';
import type { GuestMemory } from './guest-memory.js';
import { Csr, Major, Op } from './instruction.js';
import { IntegerUnit } from './integer-unit.js';
import { interpret, record, Stop } from './interpreter.js';
import { Word, writeRegister, type RegisterState } from './registers.js';

export * from './registers.js';

/** What the guest reads from the user-level counters. `Hart.retired` is up to date during these calls. */
export interface Counters {
  cycle(): number;
  time(): number;
  instret(): number;
}

/** Hears of the instructions that threads synchronise with. */
export interface HartListener extends StoreListener {
  /** Only from `run`; `supply` leaves marks in the ring. */
  marked(kind: number, object: number, pc: number): void;
  /** The hart has just stepped past an atomic; past a fence or counter read if `access` is null. */
  performed(access: AtomicAccess | null): void;
}

/** The serialising instruction at `pc` that a hart has stopped at without executing it. */
export const enum Pending {
  None,
  /** An ecall: handle it, then call `finishSystemCall`. */
  SystemCall,
  /** A fence, counter read or atomic that `supply` has recorded: call `perform`. */
  Instruction,
}

/**
 * One RV64GC hardware thread at user level. A `GuestFault` from any method leaves `pc` at the faulting
 * instruction; those before it are counted, and stay in the ring.
 */
export class Hart implements RegisterState {
  readonly words = new Int32Array(Word.Count);
  pc = 0;
  /** Instructions executed on this hart, by whichever thread. */
  retired = 0;
  pending = Pending.None;
  /** Whether the stores of `supply` wait for `commitStore`. Change it only while none is buffered. */
  buffersStores = false;

  readonly data: DataPath;
  readonly integers = new IntegerUnit(this.words);
  readonly floats = new FloatUnit(this.words);
  readonly arithmetic = new FloatArithmetic(this.words);
  private readonly atomics: AtomicUnit;
  /** Kept because another hart may overwrite the code before `perform`. */
  pendingEncoding = 0;
  readonly #counters: Counters;
  readonly #listener: HartListener | null;

  constructor(
    readonly memory: GuestMemory,
    counters: Counters,
    private readonly lineSize = 64,
    listener: HartListener | null = null,
  ) {
    this.#counters = counters;
    this.#listener = listener;
    this.data = new DataPath(memory, listener);
    this.atomics = new AtomicUnit(this.words, this.data);
  }

  get hasBufferedStores(): boolean {
    return !this.data.buffer.isEmpty;
  }

  saveTo(state: RegisterState): void {
    state.words.set(this.words);
    state.pc = this.pc;
  }

  /** Switches threads, which ends any reservation and forgets a pending instruction. */
  loadFrom(state: RegisterState): void {
    this.words.set(state.words);
    this.pc = state.pc;
    this.pending = Pending.None;
    this.cancelReservation();
  }

  /**
   * Executes up to `limit` instructions straight on memory and returns how many; fewer only at an ecall.
   * No store may be buffered.
   */
  run(limit: number): number {
    if (this.hasBufferedStores)
      throw new InvariantError('a hart cannot run functionally past buffered stores');
    const start = this.retired;
    while (this.retired - start < limit && this.pending !== Pending.SystemCall) {
      if (this.pending === Pending.Instruction) this.perform();
      else this.advance(null, Math.min(limit - (this.retired - start), 2 ** 30) | 0);
    }
    return this.retired - start;
  }

  /**
   * Executes and records up to `wanted` instructions and returns how many were recorded. Stops after a
   * branch or jump, and after a serialising instruction, which is recorded but left `pending`.
   */
  supply(ring: InstructionRing, wanted: number): number {
    if (this.pending !== Pending.None)
      throw new InvariantError('a hart cannot supply past a pending instruction');
    const start = ring.tail;
    let stop = this.advance(ring, wanted);
    while (stop === Stop.Undecoded) stop = this.advance(ring, wanted - ((ring.tail - start) | 0));
    return (ring.tail - start) | 0;
  }

  /** Executes and counts the pending fence, counter read or atomic. */
  perform(): void {
    if (this.pending !== Pending.Instruction)
      throw new InvariantError('a hart has no instruction to perform');
    this.pending = Pending.None;
    const encoding = this.pendingEncoding;
    try {
      // A fence has nothing left to do: older stores have been committed, and fetch sees every write.
      if ((encoding & Major.Mask) === Major.Atomic) this.atomics.execute(encoding);
      else if ((encoding & Major.Mask) === Major.System) this.readCounter(encoding);
    } catch (error) {
      throw this.located(error);
    }
    this.pc += 4;
    this.retired++;
    this.#listener?.performed((encoding & Major.Mask) === Major.Atomic ? this.atomics.latest : null);
  }

  /** Steps past the pending ecall and counts it. */
  finishSystemCall(): void {
    if (this.pending !== Pending.SystemCall) throw new InvariantError('a hart has no system call to finish');
    this.pending = Pending.None;
    this.pc += 4;
    this.retired++;
  }

  /** Writes the oldest buffered store, if there is one, to memory. */
  commitStore(): void {
    this.data.commitStore();
  }

  /** A hart cannot see other harts' stores: call this when one may have reached the reserved line. */
  cancelReservation(): void {
    this.atomics.reservedAddress = -1;
  }

  cancelReservationIfWritten(address: number, length: number): void {
    const reserved = this.atomics.reservedAddress;
    const line = reserved - (reserved % this.lineSize);
    if (length > 0 && address < line + this.lineSize && address + length > line) this.cancelReservation();
  }

  /** Interprets until something needs attention, and attends to it. */
  private advance(ring: InstructionRing | null, limit: number): Stop {
    try {
      const stop = interpret(this, ring, limit);
      if (stop === Stop.Undecoded) this.decodeNext();
      else if (stop === Stop.Serialising) this.holdNext(ring);
      else if (stop === Stop.Mark) this.passMark();
      return stop;
    } catch (error) {
      throw this.located(error);
    }
  }

  private decodeNext(): void {
    const { memory, pc } = this;
    if (memory.code.isDecoded(memory.code.entryAt(pc))) return;
    if (memory.code.isFull) memory.flushDecodedCode();
    const parcel = memory.fetchParcel(pc);
    memory.code.define(pc, (parcel & 3) === 3 ? parcel | (memory.fetchParcel(pc + 2) << 16) : parcel);
  }

  private holdNext(ring: InstructionRing | null): void {
    const code = this.memory.code;
    const entry = code.entryAt(this.pc);
    const encoding = code.entries[entry + Entry.Detail];
    if (ring !== null) {
      if ((encoding & Major.Mask) === Major.Atomic) this.atomics.recordAddress(encoding, ring);
      record(ring, code.entries, code.addresses, entry, 0);
    }
    const isSystemCall = (code.entries[entry + Entry.Operands] & 255) === Op.SystemCall;
    this.pending = isSystemCall ? Pending.SystemCall : Pending.Instruction;
    this.pendingEncoding = encoding;
  }

  private passMark(): void {
    const { pc, words } = this;
    const { code } = this.memory;
    const entry = code.entryAt(pc);
    const source = (code.entries[entry + Entry.Operands] >> 16) & 255;
    this.pc += 4;
    this.retired++;
    this.#listener?.marked(
      code.entries[entry + Entry.Detail],
      joinWords(words[source], words[source + 1]),
      pc,
    );
  }

  private readCounter(encoding: number): void {
    const csr = encoding >>> 20;
    const counters = this.#counters;
    const value =
      csr === Csr.Cycle ? counters.cycle() : csr === Csr.Time ? counters.time() : counters.instret();
    writeRegister(this, (encoding >>> 7) & 31, Math.floor(value));
  }

  private located(error: unknown): unknown {
    if (error instanceof GuestFault) error.pc = this.pc;
    return error;
  }
}
