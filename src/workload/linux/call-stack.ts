import { expandCompressed } from '../../riscv/compressed.js';
import type { SymbolTable } from '../../riscv/elf-symbols.js';
import { GuestFault, Protection, type GuestMemory } from '../../riscv/guest-memory.js';
import { readRegister, Register, type RegisterState } from '../../riscv/hart.js';

const MAX_DEPTH = 12;
const MAX_PROLOGUE_BYTES = 16384;

const enum Encoding {
  OpcodeMask = 0x7f,
  OperationMask = 0x707f,
  Addi = 0x13,
  Add = 0x33,
  Lui = 0x37,
  Sd = 0x3023,
}

interface Frame {
  size: number;
  /** Where the return address is saved, from the caller's stack pointer; null if it is not. */
  returnSlot: number | null;
}

/**
 * An address in each active function, the innermost first. Optimised code keeps no frame pointer, so this
 * reads each function's prologue, and stops where the result is no return address.
 */
export function callStack(memory: GuestMemory, symbols: SymbolTable, registers: RegisterState): number[] {
  const addresses = [registers.pc];
  let stackPointer = readRegister(registers, Register.Sp);
  try {
    for (let pc = registers.pc; addresses.length < MAX_DEPTH; addresses.push(pc)) {
      const frame = frameAt(memory, symbols.at(pc)?.address ?? pc, pc);
      const saved =
        frame.returnSlot === null ? 0 : memory.readU64(stackPointer + frame.size + frame.returnSlot);
      const live = addresses.length === 1 ? readRegister(registers, Register.Ra) : 0;
      if (followsCall(memory, saved)) pc = saved - 2;
      else if (followsCall(memory, live)) pc = live - 2;
      else break;
      stackPointer += frame.size;
    }
  } catch (error) {
    if (!(error instanceof GuestFault)) throw error;
  }
  return addresses;
}

/** Adds up the steps down of the stack pointer between a function's start and `pc`. */
function frameAt(memory: GuestMemory, start: number, pc: number): Frame {
  const frame: Frame = { size: 0, returnSlot: null };
  // A large frame's size is first built in a register.
  const constants = new Int32Array(32);
  for (let at = start; at < Math.min(pc, start + MAX_PROLOGUE_BYTES);) {
    const raw = memory.readU32(at);
    const isCompressed = (raw & 3) !== 3;
    const word = isCompressed ? expandCompressed(raw & 0xffff) : raw;
    const [rd, rs1, rs2] = [7, 15, 20].map((shift) => (word >>> shift) & 31);
    const operation = word & Encoding.OperationMask;
    if (operation === Encoding.Addi || operation === Encoding.Add) {
      const operand = operation === Encoding.Addi ? word >> 20 : constants[rs2];
      if (rd === Register.Sp && rs1 === Register.Sp) frame.size -= Math.min(operand, 0);
      else if (rd !== 0) constants[rd] = constants[rs1] + operand;
    } else if ((word & Encoding.OpcodeMask) === Encoding.Lui) {
      constants[rd] = word & ~0xfff;
    } else if (operation === Encoding.Sd && rs1 === Register.Sp && rs2 === Register.Ra) {
      frame.returnSlot ??= (((word >> 25) << 5) | rd) - frame.size;
    }
    at += isCompressed ? 2 : 4;
  }
  return frame;
}

function followsCall(memory: GuestMemory, address: number): boolean {
  if (address < 4 || !memory.isMapped(address - 4, 4, Protection.Execute)) return false;
  const word = memory.readU32(address - 4);
  // jal ra, jalr ra or c.jalr
  return (word & 0xff7) === 0x0e7 || ((word >>> 16) & 0xf07f) === 0x9002;
}
