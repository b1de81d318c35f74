/** The bits of the `detail` of `Op.MultiplyHighOrDivide`. */
const enum Variant {
  Unsigned = 1,
  Remainder = 2,
  Divide = 4,
  Word = 8,
}

/** The `detail` of mulh and mulhu; mulhsu lies between them. */
const enum Product {
  Signed = 1,
  Unsigned = 3,
}

/** The high word of the unsigned product of two words. */
export function productHigh(a: number, b: number): number {
  // The product is off by at most 2^11 as a double, which the rounding absorbs.
  return (((a >>> 0) * (b >>> 0) - (Math.imul(a, b) >>> 0)) * 2 ** -32 + 0.5) | 0;
}

/** Executes the divisions and the multiplications that give the upper half. */
export class IntegerUnit {
  private readonly signed: BigInt64Array;
  private readonly unsigned: BigUint64Array;

  constructor(private readonly words: Int32Array) {
    this.signed = new BigInt64Array(words.buffer);
    this.unsigned = new BigUint64Array(words.buffer);
  }

  /** Registers are given by their first word. */
  execute(variant: number, rd: number, rs1: number, rs2: number): void {
    if (variant & Variant.Word) this.divideWord(variant, rd, rs1, rs2);
    else if (variant & Variant.Divide) this.divide(variant, rd, rs1, rs2);
    else this.multiplyHigh(variant, rd, rs1, rs2);
  }

  private multiplyHigh(variant: number, rd: number, rs1: number, rs2: number): void {
    const words = this.words;
    const a0 = words[rs1];
    const a1 = words[rs1 + 1];
    const b0 = words[rs2];
    const b1 = words[rs2 + 1];
    // Long multiplication in base 2^32. Each column is summed exactly in a double.
    const column1 = (productHigh(a0, b0) >>> 0) + (Math.imul(a0, b1) >>> 0) + (Math.imul(a1, b0) >>> 0);
    let column2 = (productHigh(a0, b1) >>> 0) + (productHigh(a1, b0) >>> 0) + (Math.imul(a1, b1) >>> 0);
    let column3 = productHigh(a1, b1);
    if (a1 < 0 && variant !== Product.Unsigned) {
      column2 -= b0 >>> 0;
      column3 = (column3 - b1) | 0;
    }
    if (b1 < 0 && variant === Product.Signed) {
      column2 -= a0 >>> 0;
      column3 = (column3 - a1) | 0;
    }
    column2 += Math.floor(column1 * 2 ** -32);
    words[rd] = column2;
    words[rd + 1] = column3 + Math.floor(column2 * 2 ** -32);
  }

  private divideWord(variant: number, rd: number, rs1: number, rs2: number): void {
    const words = this.words;
    const a = words[rs1];
    const b = words[rs2];
    let quotient = -1;
    if (b !== 0) quotient = variant & Variant.Unsigned ? ((a >>> 0) / (b >>> 0)) | 0 : (a / b) | 0;
    const result = variant & Variant.Remainder ? (a - Math.imul(quotient, b)) | 0 : quotient;
    words[rd] = result;
    words[rd + 1] = result >> 31;
  }

  private divide(variant: number, rd: number, rs1: number, rs2: number): void {
    const words = this.words;
    const isUnsigned = (variant & Variant.Unsigned) !== 0;
    const a = (isUnsigned ? words[rs1 + 1] >>> 0 : words[rs1 + 1]) * 2 ** 32 + (words[rs1] >>> 0);
    const b = (isUnsigned ? words[rs2 + 1] >>> 0 : words[rs2 + 1]) * 2 ** 32 + (words[rs2] >>> 0);
    if (Math.abs(a) < 2 ** 52) {
      // Too few bits for the quotient to be rounded to an integer. A rounded divisor is larger than `a`.
      const quotient = b === 0 ? -1 : Math.trunc(a / b);
      const result = variant & Variant.Remainder ? a - quotient * b : quotient;
      words[rd] = result;
      words[rd + 1] = Math.floor(result * 2 ** -32);
    } else if (b === 0) {
      this.signed[rd >> 1] = variant & Variant.Remainder ? this.signed[rs1 >> 1] : -1n;
    } else {
      const view = isUnsigned ? this.unsigned : this.signed;
      view[rd >> 1] =
        variant & Variant.Remainder ? view[rs1 >> 1] % view[rs2 >> 1] : view[rs1 >> 1] / view[rs2 >> 1];
    }
  }
}
