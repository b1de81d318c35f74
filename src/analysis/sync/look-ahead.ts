import { BranchKind, Info, InstructionRing, Operation, Ring } from '../../ports/instruction-ring.js';
import { GuestFault, type GuestMemory } from '../../riscv/guest-memory.js';
import {
  Hart,
  Pending,
  readRegister,
  Register,
  writeRegister,
  type RegisterState,
} from '../../riscv/hart.js';

const SCHED_YIELD = 124;
const BLOCK_INSTRUCTIONS = 64;
const MAX_LOADS_NOTED = 8;
const EPILOGUE_BLOCKS = 16;

export interface Trial {
  instructions: number;
  /**
   * Asks what the thread would do if this word held this value, up to its next atomic. Its own stores then
   * stay private. Without it, the trial ends at the first store that would change memory.
   */
  supposing?: { address: number; value: number };
}

/** Executes a copy of a thread, as if no other ran, and leaves the contents of memory as they were. */
export class LookAhead {
  /** The first addresses read: by the loop if the latest trial found one, else by all of the trial. */
  readonly loads: number[] = [];
  private readonly ring = new InstructionRing();
  private readonly hart: Hart;
  private readonly wordAt = (address: number): number => this.memory.peekWord(address);
  private readsClock = false;

  constructor(private readonly memory: GuestMemory) {
    const read = (): number => Number((this.readsClock = true));
    this.hart = new Hart(memory, { cycle: read, time: read, instret: read });
    this.hart.buffersStores = true;
  }

  /** Whether the thread comes back to the very same registers, and so goes round for ever. */
  spins(registers: RegisterState, { instructions, supposing }: Trial): boolean {
    const { hart } = this;
    hart.loadFrom(registers);
    this.loads.length = 0;
    this.readsClock = false;
    try {
      if (supposing !== undefined) {
        const { address, value } = supposing;
        hart.data.bufferStore(address | 0, Math.floor(address / 2 ** 32), 4, value, 0);
      }
      return this.findLoop(hart.retired + instructions, supposing !== undefined);
    } catch (error) {
      if (error instanceof GuestFault) return false;
      throw error;
    } finally {
      this.dropStores();
    }
  }

  /** Whether the thread's function soon returns, with no call, atomic, fence or system call before that. */
  returns(registers: RegisterState): boolean {
    const { hart, ring } = this;
    hart.loadFrom(registers);
    try {
      for (let block = 0; block < EPILOGUE_BLOCKS && hart.pending === Pending.None; block++) {
        hart.supply(ring, BLOCK_INSTRUCTIONS);
        const kind: BranchKind =
          (ring.info[(ring.tail - 1) & Ring.Mask] >> Info.BranchShift) & Info.BranchMask;
        if (kind >= BranchKind.DirectCall) return kind === BranchKind.Return;
      }
      return false;
    } catch (error) {
      if (error instanceof GuestFault) return false;
      throw error;
    } finally {
      this.dropStores();
    }
  }

  /** Brent's method: compares with a saved state, which moves on after ever more steps. */
  private findLoop(end: number, isSupposed: boolean): boolean {
    const { hart } = this;
    const saved = { words: hart.words.slice(), pc: hart.pc };
    const isBack = (): boolean =>
      hart.pc === saved.pc && hart.words.every((word, index) => word === saved.words[index]);
    for (let steps = 1; hart.retired < end; steps++) {
      if (!this.step(isSupposed)) return false;
      if (isBack()) {
        this.loads.length = 0;
        do this.step(isSupposed);
        while (!isBack() && hart.retired < end);
        return true;
      }
      if ((steps & (steps - 1)) === 0) hart.saveTo(saved);
    }
    return false;
  }

  /** Runs up to the next branch. False if the thread has an effect, or depends on more than memory. */
  private step(isSupposed: boolean): boolean {
    const { hart, ring, loads } = this;
    const firstLoad = ring.loadTail;
    hart.supply(ring, BLOCK_INSTRUCTIONS);
    for (
      let load = firstLoad;
      load !== ring.loadTail && loads.length < MAX_LOADS_NOTED;
      load = (load + 1) | 0
    ) {
      const address = ring.loadAddress[load & Ring.AccessMask];
      if (!loads.includes(address)) loads.push(address);
    }
    if (!isSupposed) {
      if (!hart.data.buffer.changesNothing(this.wordAt)) return false;
      this.dropStores();
    }
    if (hart.pending === Pending.None) return true;
    const operation: Operation = ring.info[(ring.tail - 1) & Ring.Mask] & Info.OperationMask;
    if (operation === Operation.Fence) {
      hart.perform();
      return !this.readsClock;
    }
    if (operation === Operation.SystemCall) return this.yields();
    // A store-conditional may fail or not, so it proves nothing.
    return !isSupposed && operation !== Operation.StoreConditional && this.atomicChangesNothing();
  }

  private yields(): boolean {
    if (readRegister(this.hart, Register.A7) !== SCHED_YIELD) return false;
    this.hart.finishSystemCall();
    writeRegister(this.hart, Register.A0, 0);
    return true;
  }

  private atomicChangesNothing(): boolean {
    const { memory, ring } = this;
    const address = ring.loadAddress[(ring.loadTail - 1) & Ring.AccessMask];
    const doubleword = address - (address % 8);
    const before = memory.readBytes(doubleword, 8);
    this.hart.perform();
    if (memory.readBytes(doubleword, 8).every((byte, index) => byte === before[index])) return true;
    memory.loadBytes(doubleword, before);
    return false;
  }

  private dropStores(): void {
    const { buffer } = this.hart.data;
    while (!buffer.isEmpty) buffer.dropOldest();
  }
}
