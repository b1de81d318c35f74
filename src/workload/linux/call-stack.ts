import type { SymbolTable } from '../../riscv/elf-symbols.js';
import { GuestFault, Protection, type GuestMemory } from '../../riscv/guest-memory.js';
import { readRegister, Register, type RegisterState } from '../../riscv/hart.js';

const MAX_DEPTH = 12;
const MAX_PROLOGUE_BYTES = 16384;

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

function frameAt(memory: GuestMemory, start: number, pc: number): Frame {
  const frame: Frame = { size: 0, returnSlot: null };
  const constants = new Int32Array(32);
  for (let at = start; at < Math.min(pc, start + MAX_PROLOGUE_BYTES);) {
    const word = memory.readU32(at);
    const bits = (low: number, count: number): number => (word >>> low) & ((1 << count) - 1);
    const sign = -bits(12, 1);
    const rd = bits(7, 5);
    let step = 0;
    let slot: number | null = null;
    if ((word & 0xfffff) === 0x10113)
      step = word >> 20; // addi sp, sp
    else if ((word & 0xef83) === 0x0101)
      step = (sign << 5) | bits(2, 5); // c.addi sp
    else if ((word & 0xef83) === 0x6101)
      step = (sign << 9) | (bits(3, 2) << 7) | (bits(5, 1) << 6) | (bits(2, 1) << 5) | (bits(6, 1) << 4); // c.addi16sp
    else if ((word & 0xff83) === 0x9102)
      step = constants[bits(2, 5)]; // c.add sp
    else if ((word & 0xe003) === 0x6001)
      constants[rd] = ((sign << 5) | bits(2, 5)) << 12; // c.lui
    else if ((word & 0x7f) === 0x37)
      constants[rd] = word & ~0xfff; // lui
    else if ((word & 0x707f) === 0x13)
      constants[rd] = constants[bits(15, 5)] + (word >> 20); // addi
    else if ((word & 0xe07f) === 0xe006)
      slot = (bits(7, 3) << 6) | (bits(10, 3) << 3); // c.sdsp ra
    else if ((word & 0x1fff07f) === 0x113023) slot = ((word >> 25) << 5) | rd; // sd ra, (sp)
    if (step < 0) frame.size -= step;
    if (slot !== null) frame.returnSlot ??= slot - frame.size;
    at += (word & 3) === 3 ? 4 : 2;
  }
  return frame;
}

function followsCall(memory: GuestMemory, address: number): boolean {
  if (address < 4 || !memory.isMapped(address - 4, 4, Protection.Execute)) return false;
  const word = memory.readU32(address - 4);
  // jal ra, jalr ra or c.jalr
  return (word & 0xff7) === 0x0e7 || ((word >>> 16) & 0xf07f) === 0x9002;
}
