import { Flag, Rounding, type Rounded } from './exact-float.js';
import { GuestFault } from './guest-fault.js';
import { FloatDetail } from './instruction.js';
import { Word } from './registers.js';

export const enum Bits {
  Sign = 1 << 31,
  /** The upper word of a register that holds a single. */
  Box = -1,
  SingleNaN = 0x7fc00000,
  DoubleNaNHigh = 0x7ff80000,
}

/** A hart's registers as floating-point values. Registers are given by their first word. */
export class FloatRegisters {
  protected readonly doubles: Float64Array;
  protected readonly singles: Float32Array;

  constructor(protected readonly words: Int32Array) {
    this.doubles = new Float64Array(words.buffer);
    this.singles = new Float32Array(words.buffer);
  }

  protected readSingle(register: number): number {
    return this.words[register + 1] === Bits.Box ? this.singles[register] : NaN;
  }

  protected read(register: number, isDouble: boolean): number {
    return isDouble ? this.doubles[register >> 1] : this.readSingle(register);
  }

  /** The word that holds the sign and exponent. */
  protected topWord(register: number, isDouble: boolean): number {
    const words = this.words;
    if (isDouble) return words[register + 1];
    return words[register + 1] === Bits.Box ? words[register] : Bits.SingleNaN;
  }

  protected isSignalling(register: number, isDouble: boolean): boolean {
    const quietBit = isDouble ? 1 << 19 : 1 << 22;
    return Number.isNaN(this.read(register, isDouble)) && (this.topWord(register, isDouble) & quietBit) === 0;
  }

  protected raiseIfSignalling(register: number, isDouble: boolean): void {
    if (this.isSignalling(register, isDouble)) this.raise(Flag.Invalid);
  }

  /** Writes a value that the format holds exactly. Any NaN becomes the canonical one. */
  protected write(register: number, isDouble: boolean, value: number): void {
    const words = this.words;
    if (Number.isNaN(value)) {
      words[register] = isDouble ? 0 : Bits.SingleNaN;
      words[register + 1] = isDouble ? Bits.DoubleNaNHigh : Bits.Box;
    } else if (isDouble) {
      this.doubles[register >> 1] = value;
    } else {
      this.singles[register] = value;
      words[register + 1] = Bits.Box;
    }
  }

  protected writeRounded(register: number, isDouble: boolean, { value, flags }: Rounded): void {
    this.write(register, isDouble, value);
    this.raise(flags);
  }

  protected raise(flags: number): void {
    this.words[Word.Fcsr] |= flags;
  }

  /** Whether `rounding` would give nearest-even. */
  protected roundsToNearestEven(detail: number): boolean {
    const field = detail & FloatDetail.RoundingMask;
    return field === FloatDetail.RoundingMask ? (this.words[Word.Fcsr] & field) === 0 : field === 0;
  }

  protected rounding(detail: number): Rounding {
    const field = (detail & FloatDetail.RoundingMask) >> FloatDetail.RoundingShift;
    const mode = field === Rounding.Dynamic ? this.words[Word.Fcsr] >> FloatDetail.RoundingShift : field;
    if (mode > Rounding.NearestAway) throw reservedRounding(mode);
    return mode;
  }
}

function reservedRounding(mode: number): GuestFault {
  return new GuestFault('illegal-instruction', 0, `illegal instruction: frm holds the reserved mode ${mode}`);
}
