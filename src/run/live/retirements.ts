import type { InstructionObserver } from '../../ports/cache.js';
import { Info, InstructionRing, Operation, Ring } from '../../ports/instruction-ring.js';
import type { Simulation } from '../simulation.js';
import type { Seat } from './seats.js';

export type Use = 'executed' | 'loaded from' | 'stored to' | 'performed an atomic on';

/** Hears of a retired instruction's own address, and then of each that it has accessed. */
export type UseListener = (use: Use, address: number, bytes: number, pc: number) => void;

/** Reads what has retired from a ring, where it stays intact for longer than a cycle. */
class RingReader {
  private next: number;
  private load: number;
  private store: number;

  constructor(
    private readonly ring: InstructionRing,
    private readonly knowsWidths: boolean,
    private readonly listeners: ReadonlySet<UseListener>,
  ) {
    this.next = ring.head;
    this.load = ring.loadTail;
    this.store = ring.storeTail;
    for (let cursor = ring.head; cursor !== ring.tail; cursor = (cursor + 1) | 0) {
      const info = ring.info[cursor & Ring.Mask];
      this.load -= (info >> Info.LoadsShift) & Info.CountMask;
      this.store -= (info >> Info.StoresShift) & Info.CountMask;
    }
  }

  catchUp(): void {
    while (this.next !== this.ring.head) this.readNext();
  }

  readNext(): void {
    const { ring } = this;
    const info = ring.info[this.next & Ring.Mask];
    const pc = ring.pc[this.next & Ring.Mask];
    const bytes = this.knowsWidths ? 8 >> ((info >> Info.NarrowingShift) & Info.NarrowingMask) : 1;
    const reads =
      (info & Info.OperationMask) >= Operation.LoadReserved ? 'performed an atomic on' : 'loaded from';
    this.next = (this.next + 1) | 0;
    this.tell('executed', pc, 1, pc);
    for (let left = (info >> Info.LoadsShift) & Info.CountMask; left > 0; left--)
      this.tell(reads, ring.loadAddress[this.load++ & Ring.AccessMask], bytes, pc);
    for (let left = (info >> Info.StoresShift) & Info.CountMask; left > 0; left--)
      this.tell('stored to', ring.storeAddress[this.store++ & Ring.AccessMask], bytes, pc);
  }

  private tell(use: Use, address: number, bytes: number, pc: number): void {
    for (const listener of this.listeners) listener(use, address, bytes, pc);
  }
}

/** One core's retired instructions, timed or not. No pipeline knows of it. */
class CoreRetirements implements InstructionObserver {
  readonly listeners = new Set<UseListener>();
  readonly timed: RingReader;
  private readonly untimed: RingReader | null = null;

  constructor(
    private readonly seat: Seat,
    hasTurns: boolean,
  ) {
    const { source, processor } = seat;
    this.timed = new RingReader(source.ring, processor !== null, this.listeners);
    if (!hasTurns || processor === null) return;
    const ring = new InstructionRing();
    this.untimed = new RingReader(ring, true, this.listeners);
    processor.watchTurns(this, ring);
  }

  committed(): void {
    this.untimed?.readNext();
  }

  close(): void {
    if (this.untimed !== null) this.seat.processor?.observeTurns(null);
  }
}

/** Shows the instructions that cores retire to those who listen. A core with no listener is not read. */
export class Retirements {
  private readonly cores = new Map<number, CoreRetirements>();

  constructor(private readonly simulation: Simulation) {}

  /** Returns the function that ends it. */
  listen(seat: Seat, listener: UseListener): () => void {
    const { request, parts } = this.simulation;
    const core =
      this.cores.get(seat.core) ?? new CoreRetirements(seat, request.functional || parts.isFastForwarding);
    this.cores.set(seat.core, core);
    core.listeners.add(listener);
    return () => {
      core.listeners.delete(listener);
      if (core.listeners.size > 0) return;
      core.close();
      this.cores.delete(seat.core);
    };
  }

  /** Call it after every cycle in which something has happened. */
  catchUp(): void {
    for (const core of this.cores.values()) core.timed.catchUp();
  }
}
