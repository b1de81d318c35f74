import { Info, Ring, type InstructionRing } from '../ports/instruction-ring.js';
import { joinWords, type DataPath } from './data-path.js';
import { Entry, Recent } from './decoded-code.js';
import type { FloatArithmetic } from './float-arithmetic.js';
import { Bits } from './float-registers.js';
import type { FloatUnit } from './float-unit.js';
import { frameOffset, Page, Translation, type GuestMemory } from './guest-memory.js';
import { Op } from './instruction.js';
import { productHigh, type IntegerUnit } from './integer-unit.js';
import type { RegisterState } from './registers.js';
import { Buffered, Piece } from './store-buffer.js';

/** Why the interpreter returned. Unless it is `Done`, the instruction at `pc` has not been touched. */
export const enum Stop {
  /** The limit, or with a ring also a branch or jump. */
  Done,
  Undecoded,
  Serialising,
  /** Only without a ring. */
  Mark,
}

/** The parts of a hart that the interpreter works on. */
export interface Executor extends RegisterState {
  retired: number;
  readonly buffersStores: boolean;
  readonly memory: GuestMemory;
  readonly data: DataPath;
  readonly integers: IntegerUnit;
  readonly floats: FloatUnit;
  readonly arithmetic: FloatArithmetic;
}

/** Adds an instruction to the ring; its access, if it has one, is there already. */
export function record(
  ring: InstructionRing,
  entries: Int32Array,
  addresses: Float64Array,
  entry: number,
  taken: number,
): void {
  const slot = ring.tail & Ring.Mask;
  const info = entries[entry + Entry.Info];
  ring.pc[slot] = addresses[(entry + Entry.Address) >> 1];
  ring.info[slot] = (info & 0xffffff) | taken;
  ring.sources[slot] = entries[entry + Entry.Sources];
  ring.destinations[slot] = info >>> 24;
  ring.tail = (ring.tail + 1) | 0;
}

/**
 * Executes up to `limit` instructions, and records them if there is a ring. A 64-bit value is two signed
 * words, `low` and `high`. JavaScript takes shift counts modulo 32, which the shifts rely on.
 * Masks and `| 0` that change no value tell the compiler a range, and so remove checks from the loop.
 */
export function interpret(hart: Executor, ring: InstructionRing | null, limit: number): Stop {
  const { words, memory } = hart;
  const code = memory.code;
  const { entries, addresses } = code;
  const buffered = ring !== null && hart.buffersStores ? 1 : 0;

  let entry = code.recent[(hart.pc >>> 1) & Recent.Mask];
  if (addresses[(entry + Entry.Address) >> 1] !== hart.pc) return Stop.Undecoded;
  let end = limit | 0;
  let executed = 0;
  try {
    while (executed < end) {
      entry &= Entry.Mask;
      const operands = entries[entry + Entry.Operands];
      const immediate = entries[entry + Entry.Immediate];
      let next = entries[entry + Entry.Next] & Entry.Mask;
      const rd = (operands >> 8) & 255;
      const rs1 = (operands >> 16) & 255;
      const rs2 = operands >>> 24;
      const aLow = words[rs1];
      const aHigh = words[rs1 + 1];
      const bLow = words[rs2] | immediate;
      const bHigh = words[rs2 + 1] | (immediate >> 31);
      let taken = 0;

      // A case sets `low` and `high` and breaks, or leaves this block if it has nothing for rd.
      execute: {
        let low: number;
        let high: number;
        switch (operands & 255) {
          case Op.Add:
            low = (aLow + bLow) | 0;
            high = (aHigh + bHigh + (((aLow & bLow) | ((aLow | bLow) & ~low)) >>> 31)) | 0;
            break;

          case Op.Load:
          case Op.LoadUnsigned:
          case Op.LoadSingle: {
            const detail = entries[entry + Entry.Detail];
            const size = detail & 15;
            const addressLow = (aLow + (detail >> 4)) | 0;
            const addressHigh = (aHigh + (detail >> 31) + (addressLow >>> 0 < aLow >>> 0 ? 1 : 0)) | 0;
            const frame = memory.cachedFrame(addressLow, addressHigh, Translation.ReadablePage);
            let view: DataView;
            let offset: number;
            if (
              frame < 0 ||
              (addressLow & (size - 1)) !== 0 ||
              (buffered !== 0 &&
                hart.data.buffer.youngest[(addressLow >>> 3) & Buffered.BucketMask] !== Piece.None)
            ) {
              view = hart.data.gather(addressLow, addressHigh, size);
              offset = addressLow & 7;
            } else {
              view = memory.chunkOf(frame);
              offset = frameOffset(frame) | (addressLow & Page.OffsetMask);
            }
            if (ring !== null) {
              ring.loadAddress[ring.loadTail & Ring.AccessMask] = joinWords(addressLow, addressHigh);
              ring.loadTail = (ring.loadTail + 1) | 0;
            }

            const op = operands & 255;
            if (size === 8) {
              low = view.getInt32(offset, true);
              high = view.getInt32(offset + 4, true);
            } else if (op === Op.Load) {
              if (size === 4) low = view.getInt32(offset, true);
              else low = size === 2 ? view.getInt16(offset, true) : view.getInt8(offset);
              high = low >> 31;
            } else {
              if (size === 4) low = view.getInt32(offset, true);
              else low = size === 2 ? view.getUint16(offset, true) : view.getUint8(offset);
              high = op === Op.LoadSingle ? Bits.Box : 0;
            }
            break;
          }

          case Op.Store: {
            const detail = entries[entry + Entry.Detail];
            const size = detail & 15;
            const addressLow = (aLow + (detail >> 4)) | 0;
            const addressHigh = (aHigh + (detail >> 31) + (addressLow >>> 0 < aLow >>> 0 ? 1 : 0)) | 0;
            const frame = memory.cachedFrame(addressLow, addressHigh, Translation.WritablePage);
            const watched = (hart.data.watchedWords >>> (addressLow >>> 3)) & 1;
            if (frame < 0 || ((addressLow & (size - 1)) | watched) !== 0) {
              hart.data.bufferStore(addressLow, addressHigh, size, bLow, bHigh);
              if (buffered === 0) hart.data.commitStore();
            } else if (buffered !== 0) {
              hart.data.buffer.push(addressLow, addressHigh, size, bLow, bHigh, 0);
            } else {
              const view = memory.chunkOf(frame);
              const offset = frameOffset(frame) | (addressLow & Page.OffsetMask);
              if (size >= 4) view.setInt32(offset, bLow, true);
              else if (size === 2) view.setInt16(offset, bLow, true);
              else view.setInt8(offset, bLow);
              if (size === 8) view.setInt32(offset + 4, bHigh, true);
            }
            if (ring !== null) {
              ring.storeAddress[ring.storeTail & Ring.AccessMask] = joinWords(addressLow, addressHigh);
              ring.storeTail = (ring.storeTail + 1) | 0;
            }
            break execute;
          }

          case Op.BranchEqual:
            if (aLow !== bLow || aHigh !== bHigh) break execute;
            next = entries[entry + Entry.Detail];
            taken = Info.Taken;
            break execute;
          case Op.BranchNotEqual:
            if (aLow === bLow && aHigh === bHigh) break execute;
            next = entries[entry + Entry.Detail];
            taken = Info.Taken;
            break execute;
          case Op.BranchLess:
            if (aHigh === bHigh ? aLow >>> 0 >= bLow >>> 0 : aHigh > bHigh) break execute;
            next = entries[entry + Entry.Detail];
            taken = Info.Taken;
            break execute;
          case Op.BranchNotLess:
            if (aHigh === bHigh ? aLow >>> 0 < bLow >>> 0 : aHigh < bHigh) break execute;
            next = entries[entry + Entry.Detail];
            taken = Info.Taken;
            break execute;
          case Op.BranchLessUnsigned:
            if (aHigh === bHigh ? aLow >>> 0 >= bLow >>> 0 : aHigh >>> 0 > bHigh >>> 0) break execute;
            next = entries[entry + Entry.Detail];
            taken = Info.Taken;
            break execute;
          case Op.BranchNotLessUnsigned:
            if (aHigh === bHigh ? aLow >>> 0 < bLow >>> 0 : aHigh >>> 0 < bHigh >>> 0) break execute;
            next = entries[entry + Entry.Detail];
            taken = Info.Taken;
            break execute;

          case Op.Jump: {
            const link = addresses[(next + Entry.Address) >> 1];
            low = link | 0;
            high = Math.floor(link * 2 ** -32) | 0;
            next = entries[entry + Entry.Detail];
            break;
          }
          case Op.JumpRegister: {
            const link = addresses[(next + Entry.Address) >> 1];
            low = link | 0;
            high = Math.floor(link * 2 ** -32) | 0;
            const offset = entries[entry + Entry.Detail];
            const target = joinWords(aLow, aHigh) + (offset - ((aLow + offset) & 1));
            next = code.recent[((aLow + offset) >>> 1) & Recent.Mask];
            if (addresses[(next + Entry.Address) >> 1] !== target) {
              next = Recent.Unresolved;
              addresses[(Recent.Unresolved + Entry.Address) >> 1] = target;
            }
            break;
          }
          case Op.AddToPc: {
            const sum = addresses[(entry + Entry.Address) >> 1] + entries[entry + Entry.Detail];
            low = sum | 0;
            high = Math.floor(sum * 2 ** -32) | 0;
            break;
          }

          case Op.Subtract:
            low = (aLow - bLow) | 0;
            high = (aHigh - bHigh - (((~aLow & bLow) | (~(aLow ^ bLow) & low)) >>> 31)) | 0;
            break;
          case Op.And:
            low = aLow & bLow;
            high = aHigh & bHigh;
            break;
          case Op.Or:
            low = aLow | bLow;
            high = aHigh | bHigh;
            break;
          case Op.Xor:
            low = aLow ^ bLow;
            high = aHigh ^ bHigh;
            break;
          case Op.ShiftLeft:
            low = bLow & 32 ? 0 : aLow << bLow;
            high = bLow & 32 ? aLow << bLow : (aHigh << bLow) | ((aLow >>> 1) >>> ~bLow);
            break;
          case Op.ShiftRight:
            low = bLow & 32 ? (aHigh >>> bLow) | 0 : (aLow >>> bLow) | ((aHigh << 1) << ~bLow);
            high = bLow & 32 ? 0 : (aHigh >>> bLow) | 0;
            break;
          case Op.ShiftRightSigned:
            low = bLow & 32 ? aHigh >> bLow : (aLow >>> bLow) | ((aHigh << 1) << ~bLow);
            high = bLow & 32 ? aHigh >> 31 : aHigh >> bLow;
            break;
          case Op.SetLess:
            low = (aHigh === bHigh ? aLow >>> 0 < bLow >>> 0 : aHigh < bHigh) ? 1 : 0;
            high = 0;
            break;
          case Op.SetLessUnsigned:
            low = (aHigh === bHigh ? aLow >>> 0 < bLow >>> 0 : aHigh >>> 0 < bHigh >>> 0) ? 1 : 0;
            high = 0;
            break;

          case Op.AddWord:
            low = (aLow + bLow) | 0;
            high = low >> 31;
            break;
          case Op.SubtractWord:
            low = (aLow - bLow) | 0;
            high = low >> 31;
            break;
          case Op.ShiftLeftWord:
            low = aLow << bLow;
            high = low >> 31;
            break;
          case Op.ShiftRightWord:
            low = (aLow >>> bLow) | 0;
            high = low >> 31;
            break;
          case Op.ShiftRightSignedWord:
            low = aLow >> bLow;
            high = low >> 31;
            break;

          case Op.Multiply:
            low = Math.imul(aLow, bLow);
            high = (productHigh(aLow, bLow) + Math.imul(aLow, bHigh) + Math.imul(aHigh, bLow)) | 0;
            break;
          case Op.MultiplyWord:
            low = Math.imul(aLow, bLow);
            high = low >> 31;
            break;
          case Op.MultiplyHighOrDivide:
            hart.integers.execute(entries[entry + Entry.Detail], rd, rs1, rs2);
            break execute;

          case Op.DoubleArithmetic:
            hart.arithmetic.executeDouble(entries[entry + Entry.Detail], rd, rs1, rs2);
            break execute;
          case Op.SingleArithmetic:
            hart.arithmetic.executeSingle(entries[entry + Entry.Detail], rd, rs1, rs2);
            break execute;
          case Op.FloatOther:
            hart.floats.execute(entries[entry + Entry.Detail], rd, rs1, rs2);
            break execute;
          case Op.FloatStatus:
            low = hart.floats.accessStatus(entries[entry + Entry.Detail], aLow | bLow) | 0;
            high = 0;
            break;

          case Op.Mark:
            if (ring === null) return Stop.Mark;
            ring.target[ring.tail & Ring.Mask] = joinWords(aLow, aHigh);
            break execute;

          case Op.Undecoded:
            return Stop.Undecoded;
          default:
            return Stop.Serialising;
        }
        words[rd] = low;
        words[rd + 1] = high;
      }

      executed = (executed + 1) | 0;
      if (ring !== null) {
        if (entries[entry + Entry.Info] & (Info.BranchMask << Info.BranchShift)) {
          ring.target[ring.tail & Ring.Mask] = addresses[(next + Entry.Address) >> 1];
          end = executed;
        }
        record(ring, entries, addresses, entry, taken);
      }
      entry = next;
    }
    return Stop.Done;
  } finally {
    hart.pc = addresses[(entry + Entry.Address) >> 1];
    hart.retired += executed;
  }
}
