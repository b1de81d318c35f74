import { Encoding, field, Major, signExtend } from './instruction.js';
import { Register } from './registers.js';

/** An encoding that no extension will ever define. */
const ILLEGAL = 0;

/** The 32-bit instruction that a compressed one stands for; an illegal one for a reserved encoding. */
export function expandCompressed(parcel: number): number {
  const quadrant = parcel & 3;
  if (quadrant === 0) return expandQuadrant0(parcel);
  return quadrant === 1 ? expandQuadrant1(parcel) : expandQuadrant2(parcel);
}

function expandQuadrant0(parcel: number): number {
  const base = 8 + field(parcel, 9, 7);
  const value = 8 + field(parcel, 4, 2);
  const wordOffset = gather(parcel, 12, [5, 4, 3]) | gather(parcel, 6, [2, 6]);
  const doubleOffset = gather(parcel, 12, [5, 4, 3]) | gather(parcel, 6, [7, 6]);
  switch (parcel >>> 13) {
    case 0: {
      const offset = gather(parcel, 12, [5, 4, 9, 8, 7, 6, 2, 3]);
      return offset === 0 ? ILLEGAL : typeI(Major.Immediate, 0, value, Register.Sp, offset); // c.addi4spn
    }
    case 1:
      return typeI(Major.LoadFloat, 3, value, base, doubleOffset); // c.fld
    case 2:
      return typeI(Major.Load, 2, value, base, wordOffset); // c.lw
    case 3:
      return typeI(Major.Load, 3, value, base, doubleOffset); // c.ld
    case 5:
      return typeS(Major.StoreFloat, 3, base, value, doubleOffset); // c.fsd
    case 6:
      return typeS(Major.Store, 2, base, value, wordOffset); // c.sw
    case 7:
      return typeS(Major.Store, 3, base, value, doubleOffset); // c.sd
    default:
      return ILLEGAL;
  }
}

function expandQuadrant1(parcel: number): number {
  const rd = field(parcel, 11, 7);
  const immediate = signExtend(sixBits(parcel), 6);
  switch (parcel >>> 13) {
    case 0:
      return typeI(Major.Immediate, 0, rd, rd, immediate); // c.addi
    case 1:
      return rd === 0 ? ILLEGAL : typeI(Major.ImmediateWord, 0, rd, rd, immediate); // c.addiw
    case 2:
      return typeI(Major.Immediate, 0, rd, 0, immediate); // c.li
    case 3: {
      if (immediate === 0) return ILLEGAL;
      if (rd !== Register.Sp) return (immediate << 12) | (rd << 7) | Major.LoadUpper; // c.lui
      const offset = gather(parcel, 12, [9]) | gather(parcel, 6, [4, 6, 8, 7, 5]);
      return typeI(Major.Immediate, 0, rd, rd, signExtend(offset, 10)); // c.addi16sp
    }
    case 4:
      return expandArithmetic(parcel);
    case 5:
      return jump(signExtend(gather(parcel, 12, [11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5]), 12)); // c.j
    default: {
      const offset = gather(parcel, 12, [8, 4, 3]) | gather(parcel, 6, [7, 6, 2, 1, 5]);
      return branchOnZero(field(parcel, 13, 13), 8 + (rd & 7), signExtend(offset, 9)); // c.beqz, c.bnez
    }
  }
}

function expandArithmetic(parcel: number): number {
  const rd = 8 + field(parcel, 9, 7);
  const rs2 = 8 + field(parcel, 4, 2);
  const group = field(parcel, 11, 10);
  if (group < 2) return typeI(Major.Immediate, 5, rd, rd, (group << 10) | sixBits(parcel)); // c.srli, c.srai
  if (group === 2) return typeI(Major.Immediate, 7, rd, rd, signExtend(sixBits(parcel), 6)); // c.andi
  const variant = field(parcel, 6, 5);
  const isWord = field(parcel, 12, 12) === 1;
  if (variant === 0) return typeI(isWord ? Major.RegisterWord : Major.Register, 0, rd, rd, 0x400 | rs2); // c.sub(w)
  if (isWord) return variant === 1 ? typeI(Major.RegisterWord, 0, rd, rd, rs2) : ILLEGAL; // c.addw
  return typeI(Major.Register, [4, 6, 7][variant - 1], rd, rd, rs2); // c.xor, c.or, c.and
}

function expandQuadrant2(parcel: number): number {
  const rd = field(parcel, 11, 7);
  const rs2 = field(parcel, 6, 2);
  const doubleLoadOffset = gather(parcel, 12, [5]) | gather(parcel, 6, [4, 3, 8, 7, 6]);
  const doubleStoreOffset = gather(parcel, 12, [5, 4, 3, 8, 7, 6]);
  switch (parcel >>> 13) {
    case 0:
      return typeI(Major.Immediate, 1, rd, rd, sixBits(parcel)); // c.slli
    case 1:
      return typeI(Major.LoadFloat, 3, rd, Register.Sp, doubleLoadOffset); // c.fldsp
    case 2: {
      const offset = gather(parcel, 12, [5]) | gather(parcel, 6, [4, 3, 2, 7, 6]);
      return rd === 0 ? ILLEGAL : typeI(Major.Load, 2, rd, Register.Sp, offset); // c.lwsp
    }
    case 3:
      return rd === 0 ? ILLEGAL : typeI(Major.Load, 3, rd, Register.Sp, doubleLoadOffset); // c.ldsp
    case 4: {
      const variant = field(parcel, 12, 12);
      if (rs2 !== 0) return typeI(Major.Register, 0, rd, variant === 1 ? rd : 0, rs2); // c.add, c.mv
      if (rd !== 0) return typeI(Major.JumpRegister, 0, variant === 1 ? Register.Ra : 0, rd, 0); // c.jalr, c.jr
      return variant === 1 ? Encoding.Ebreak : ILLEGAL;
    }
    case 5:
      return typeS(Major.StoreFloat, 3, Register.Sp, rs2, doubleStoreOffset); // c.fsdsp
    case 6:
      return typeS(Major.Store, 2, Register.Sp, rs2, gather(parcel, 12, [5, 4, 3, 2, 7, 6])); // c.swsp
    default:
      return typeS(Major.Store, 3, Register.Sp, rs2, doubleStoreOffset); // c.sdsp
  }
}

/** Moves the parcel's bits from `top` downward to the listed places of an immediate. */
function gather(parcel: number, top: number, places: number[]): number {
  return places.reduce((value, place, index) => value | (((parcel >>> (top - index)) & 1) << place), 0);
}

function sixBits(parcel: number): number {
  return (field(parcel, 12, 12) << 5) | field(parcel, 6, 2);
}

/** Also builds the R type, whose funct7 and rs2 lie where the immediate does. */
function typeI(major: Major, funct3: number, rd: number, rs1: number, immediate: number): number {
  return (immediate << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | major;
}

function typeS(major: Major, funct3: number, rs1: number, rs2: number, offset: number): number {
  return typeI(major, funct3, offset & 31, rs1, (offset & ~31) | rs2);
}

function branchOnZero(funct3: number, rs1: number, offset: number): number {
  const scrambled = (field(offset, 12, 12) << 11) | (offset & 0x7fe) | field(offset, 11, 11);
  return typeS(Major.Branch, funct3, rs1, 0, scrambled);
}

function jump(offset: number): number {
  const top = (field(offset, 20, 20) << 11) | (offset & 0x7fe) | field(offset, 11, 11);
  return (top << 20) | (offset & 0xff000) | Major.Jump;
}
