import { BranchKind, Info } from '../ports/instruction-ring.js';
import type { DecodedInstruction } from '../ports/look-ahead.js';
import { expandCompressed } from './compressed.js';
import { decodeExpanded, lengthOf } from './decoder.js';
import type { GuestMemory } from './guest-memory.js';
import { field, Major } from './instruction.js';

/**
 * Decodes code that may never run, and so never faults: what is not a branch or a load is a plain instruction.
 * A `jalr` call through the register that the `auipc` before it has just set counts as direct.
 */
export function predecode(memory: GuestMemory, address: number, into: DecodedInstruction): boolean {
  const parcel = memory.peekParcel(address);
  const length = lengthOf(parcel);
  const upper = length === 4 ? memory.peekParcel(address + 2) : 0;
  if (parcel < 0 || upper < 0) return false;
  const encoding = length === 4 ? parcel | (upper << 16) : expandCompressed(parcel);
  const major = encoding & Major.Mask;
  into.length = length;
  into.isLoad = major === Major.Load || major === Major.LoadFloat;
  into.branch = BranchKind.None;
  into.target = -1;
  if (major !== Major.Branch && major !== Major.Jump && major !== Major.JumpRegister) return true;
  const branch = decodeExpanded(encoding);
  if (branch === undefined) return true;
  into.branch = (branch.info >> Info.BranchShift) & Info.BranchMask;
  if (major !== Major.JumpRegister) into.target = address + branch.detail;
  else if (into.branch === BranchKind.IndirectCall && length === 4) {
    const before = memory.peekParcel(address - 4) | (memory.peekParcel(address - 2) << 16);
    if ((before & Major.Mask) !== Major.AddUpperToPc || field(before, 11, 7) !== branch.rs1) return true;
    into.branch = BranchKind.DirectCall;
    into.target = address - 4 + (before & ~0xfff) + branch.detail;
  }
  return true;
}
