import { BranchKind, Info } from '../../ports/instruction-ring.js';
import { Ending } from './ending.js';

export const enum Layout {
  StandardBytes = 64,
  CloudsuiteBytes = 96,
  /** How much of a trace's start is judged before the run: 256 records of either layout, or more. */
  HeadBytes = 24576,
}

const enum Register {
  StackPointer = 6,
  Flags = 25,
  InstructionPointer = 26,
}

/** Which registers a word of four register numbers names. */
const enum Uses {
  Sp = 1,
  Flags = 2,
  Ip = 4,
  Other = 8,
}

/** The record's two flag bytes, read as one number. */
export const enum Flag {
  Branch = 0x001,
  Taken = 0x100,
  Invalid = 0xfefe,
}

export function recordBytes(cloudsuite: boolean): number {
  return cloudsuite ? Layout.CloudsuiteBytes : Layout.StandardBytes;
}

function uses(registers: number): number {
  let found = 0;
  for (; registers !== 0; registers >>>= 8) {
    const register = registers & 255;
    if (register === Register.StackPointer) found |= Uses.Sp;
    else if (register === Register.Flags) found |= Uses.Flags;
    else if (register === Register.InstructionPointer) found |= Uses.Ip;
    else if (register !== 0) found |= Uses.Other;
  }
  return found;
}

function branchKind(reads: number, writes: number): BranchKind {
  if ((writes & Uses.Ip) === 0) return BranchKind.None;
  const writesSp = (writes & Uses.Sp) !== 0;
  if ((reads & ~Uses.Ip) === 0) return BranchKind.DirectJump;
  if (reads === Uses.Other) return BranchKind.IndirectJump;
  const pointers = reads & (Uses.Sp | Uses.Ip);
  if (!writesSp) return pointers === Uses.Ip ? BranchKind.Conditional : BranchKind.Other;
  if (reads === (Uses.Sp | Uses.Ip)) return BranchKind.DirectCall;
  if (reads === (Uses.Sp | Uses.Ip | Uses.Other)) return BranchKind.IndirectCall;
  return pointers === Uses.Sp ? BranchKind.Return : BranchKind.Other;
}

/** Closes the gaps between register numbers, and leaves `dropped` out. */
function pack(registers: number, dropped: number): number {
  let packed = 0;
  for (let shift = 24; shift >= 0; shift -= 8) {
    const register = (registers >>> shift) & 255;
    if (register !== 0 && register !== dropped) packed = (packed << 8) | register;
  }
  return packed;
}

/** Writes the ring's `info`, `sources` and `destinations` for a record to `fields`, from `at` on. */
export function interpret(
  flags: number,
  accessCounts: number,
  sources: number,
  destinations: number,
  fields: Int32Array,
  at: number,
): void {
  const reads = uses(sources);
  const kind = branchKind(reads, uses(destinations));
  const recorded = kind === BranchKind.Conditional || kind === BranchKind.Other;
  const taken = recorded ? (flags & Flag.Taken) !== 0 : kind !== BranchKind.None;
  // A stack engine works out SP in the front end, unless it moves by a computed amount.
  const isBranch = kind !== BranchKind.None || (flags & Flag.Branch) !== 0;
  const foldsSp = isBranch || accessCounts !== 0 || (reads & Uses.Other) === 0;
  fields[at] = (kind << Info.BranchShift) | (taken ? Info.Taken : 0) | accessCounts;
  fields[at + 1] = pack(sources, 0);
  fields[at + 2] = pack(destinations, foldsSp ? Register.StackPointer : 0);
}

/** How `head` looks when read as records of one size. The wrong size finds empty address slots for `ip`. */
function survey(head: Buffer, size: number): { records: number; invalid: number; withoutIp: number } {
  const found = { records: 0, invalid: 0, withoutIp: 0 };
  for (let at = 0; at + size <= head.length; at += size) {
    found.records++;
    if ((head.readUInt16LE(at + 8) & Flag.Invalid) !== 0) found.invalid++;
    else if (head.readBigUInt64LE(at) === 0n) found.withoutIp++;
  }
  return found;
}

export function readsAsRecords(head: Buffer, cloudsuite: boolean): boolean {
  const { records, invalid, withoutIp } = survey(head, recordBytes(cloudsuite));
  return records > 0 && invalid + withoutIp === 0;
}

/** What is plainly wrong with a trace that starts with `head`, once decompressed; `More` if nothing. */
export function judgeHead(head: Buffer, cloudsuite: boolean): Ending {
  if (head.length === 0) return Ending.Empty;
  if (readsAsRecords(head, cloudsuite)) return Ending.More;
  if (head.toString('latin1', 0, 4) === '\x7fELF') return Ending.Elf;
  if (head.toString('latin1', 257, 262) === 'ustar') return Ending.Tar;
  if (head.every((byte) => byte >= 32 || (byte >= 9 && byte <= 13))) return Ending.Text;
  if (readsAsRecords(head, !cloudsuite)) return cloudsuite ? Ending.StandardLayout : Ending.CloudsuiteLayout;

  // A few odd records do not make it something else; an invalid one is reported where it stands.
  const { records, invalid, withoutIp } = survey(head, recordBytes(cloudsuite));
  return (invalid + withoutIp) * 8 > records ? Ending.NotRecords : Ending.More;
}
