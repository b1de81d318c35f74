import { Info } from '../ports/instruction-ring.js';
import { decode, lengthOf } from './decoder.js';
import { Op } from './instruction.js';
import { Word } from './registers.js';

/** The words of one entry in `DecodedCode.entries`. An entry is named by the index of its first word. */
export const enum Entry {
  /** A byte each, from the low end: `Op`, then the first word of rd, rs1 and rs2. */
  Operands = 0,
  Immediate = 1,
  /** `Instruction.detail`; for a branch or direct jump, the entry of its target. */
  Detail = 2,
  /** The entry of the next instruction in memory. */
  Next = 3,
  /** The ring's `info`, with its `destinations` in the top byte. */
  Info = 4,
  Sources = 5,
  /** Two words, read through `DecodedCode.addresses`. */
  Address = 6,
  Size = 8,
  /** Covers every entry. */
  Mask = 0x3fffff8,
}

export const enum Recent {
  /** The entry that stands for an address not in `DecodedCode.recent`. It is never decoded. */
  Unresolved = 0,
  Mask = 8191,
}

const INITIAL_ENTRIES = 4096;
const MAX_ENTRIES = 2 ** 21;

/**
 * The instructions of a process that have run, as a graph: each entry links to its successors, which stay
 * `Op.Undecoded` until they are reached. It always agrees with memory, so dropping it changes no result.
 */
export class DecodedCode {
  entries = new Int32Array(INITIAL_ENTRIES * Entry.Size);
  addresses = new Float64Array(this.entries.buffer);
  /** A guess at the entry for an address, by its low bits; check the entry's address. */
  readonly recent = new Int32Array(Recent.Mask + 1);
  private readonly entryByAddress = new Map<number, number>();

  get isFull(): boolean {
    return this.entryByAddress.size >= MAX_ENTRIES;
  }

  /** Finds or makes the entry for an address, and notes it in `recent`. May replace `entries`. */
  entryAt(address: number): number {
    const slot = (address >>> 1) & Recent.Mask;
    const guess = this.recent[slot];
    if (guess !== Recent.Unresolved && this.addresses[(guess + Entry.Address) >> 1] === address) return guess;
    return (this.recent[slot] = this.entryByAddress.get(address) ?? this.allocate(address));
  }

  isDecoded(entry: number): boolean {
    return this.entries[entry + Entry.Operands] !== Op.Undecoded;
  }

  define(address: number, encoding: number): void {
    const { op, rd, rs1, rs2, rs3, immediate, detail, info } = decode(encoding);
    const length = lengthOf(encoding);
    const next = this.entryAt(address + length);
    const hasTarget = op >= Op.BranchEqual && op <= Op.Jump;
    const linkedDetail = hasTarget ? this.entryAt(address + detail) : detail;
    const entry = this.entryAt(address);

    const entries = this.entries;
    const destination = rd === 0 ? Word.Sink : 2 * rd;
    entries[entry + Entry.Operands] = op | (destination << 8) | ((2 * rs1) << 16) | ((2 * rs2) << 24);
    entries[entry + Entry.Immediate] = immediate;
    entries[entry + Entry.Detail] = linkedDetail;
    entries[entry + Entry.Next] = next;
    entries[entry + Entry.Info] = info | (length << Info.LengthShift) | (rd << 24);
    entries[entry + Entry.Sources] = packSources(rs1, rs2, rs3);
  }

  /** Forgets every instruction that may overlap a range. Links to them stay valid. */
  invalidate(address: number, length: number): void {
    for (let start = address - (address % 2) - 2; start < address + length; start += 2) {
      const entry = this.entryByAddress.get(start);
      if (entry !== undefined) this.entries[entry + Entry.Operands] = Op.Undecoded;
    }
  }

  clear(): void {
    this.entries.fill(0, 0, (this.entryByAddress.size + 1) * Entry.Size);
    this.recent.fill(Recent.Unresolved);
    this.entryByAddress.clear();
  }

  private allocate(address: number): number {
    const entry = (this.entryByAddress.size + 1) * Entry.Size;
    if (entry === this.entries.length) {
      const larger = new Int32Array(2 * entry);
      larger.set(this.entries);
      this.entries = larger;
      this.addresses = new Float64Array(larger.buffer);
    }
    this.addresses[(entry + Entry.Address) >> 1] = address;
    this.entryByAddress.set(address, entry);
    return entry;
  }
}

/** Each register once, without x0. */
function packSources(rs1: number, rs2: number, rs3: number): number {
  let packed = rs3 === rs1 || rs3 === rs2 ? 0 : rs3;
  if (rs2 !== 0 && rs2 !== rs1) packed = (packed << 8) | rs2;
  return rs1 === 0 ? packed : (packed << 8) | rs1;
}
