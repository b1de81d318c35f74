import {
  ATOMICS,
  branchWord,
  constantWords,
  fitsSigned,
  immediateWord,
  jumpWord,
  OPPOSITE,
  PLAIN,
  REGISTER_OPERATIONS,
  storeWord,
  type AtomicOperation,
  type Condition,
  type ImmediateOperation,
  type PlainInstruction,
  type RegisterOperation,
  type StoreOperation,
} from './assembler-encoding.js';

/** A place in the code. Make one with `newLabel`, and `place` it once. */
export type Label = number;

/** The `aq` and `rl` bits of an atomic. */
export const enum Ordering {
  Relaxed = 0,
  Release = 1,
  Acquire = 2,
  AcquireRelease = 3,
}

/** The accesses on one side of a fence. */
export const enum Accesses {
  Writes = 1,
  Reads = 2,
  Both = 3,
}

/** t6: a jump over more than a megabyte overwrites it. */
const FAR_JUMP_REGISTER = 31;

export interface Assembly {
  code: Uint8Array;
  offsetOf(label: Label): number;
}

/** A branch, jump or call, whose length depends on how far it goes. */
interface Transfer {
  target: Label;
  link: number;
  test?: { condition: Condition; rs1: number; rs2: number };
  words: number;
}

/** Assembles uncompressed RV64IMA. Registers are their numbers, and operands come in the manual's order. */
export class Assembler {
  private readonly items: (number | Transfer)[] = [];
  /** For each label, the item that it stands before. */
  private readonly places: (number | undefined)[] = [];

  /** The instructions so far, counting each branch, jump and call as one. */
  get count(): number {
    return this.items.length;
  }

  newLabel(): Label {
    return this.places.push(undefined) - 1;
  }

  place(label: Label): void {
    this.places[label] = this.items.length;
  }

  /** A new label, placed. */
  here(): Label {
    return this.places.push(this.items.length) - 1;
  }

  operate(name: RegisterOperation, rd: number, rs1: number, rs2: number): void {
    this.items.push(REGISTER_OPERATIONS[name] | (rd << 7) | (rs1 << 15) | (rs2 << 20));
  }

  /** Arithmetic with an immediate, or a load from `value(rs1)`. */
  immediate(name: ImmediateOperation, rd: number, rs1: number, value: number): void {
    this.items.push(immediateWord(name, rd, rs1, value));
  }

  store(name: StoreOperation, source: number, base: number, offset: number): void {
    this.items.push(storeWord(name, source, base, offset));
  }

  /** `source` is 0 for `lr`. */
  atomic(
    name: AtomicOperation,
    bytes: number,
    ordering: Ordering,
    rd: number,
    source: number,
    address: number,
  ): void {
    const operands = (rd << 7) | (address << 15) | (source << 20);
    this.items.push(
      0x2f | ((bytes === 4 ? 2 : 3) << 12) | operands | (ordering << 25) | (ATOMICS[name] << 27),
    );
  }

  fence(before: Accesses, after: Accesses): void {
    this.items.push(0x0f | (after << 20) | (before << 24));
  }

  plain(name: PlainInstruction): void {
    this.items.push(PLAIN[name]);
  }

  /** `rdcycle`. */
  readCycle(rd: number): void {
    this.items.push(0xc0002073 | (rd << 7));
  }

  constant(rd: number, value: bigint | number): void {
    this.items.push(...constantWords(rd, BigInt(value)));
  }

  /** Emits nothing if the two are one register. */
  move(rd: number, source: number): void {
    if (rd !== source) this.immediate('addi', rd, source, 0);
  }

  branch(condition: Condition, rs1: number, rs2: number, target: Label): void {
    this.items.push({ target, link: 0, test: { condition, rs1, rs2 }, words: 1 });
  }

  jump(target: Label): void {
    this.items.push({ target, link: 0, words: 1 });
  }

  call(target: Label, link = 1): void {
    this.items.push({ target, link, words: 1 });
  }

  assemble(): Assembly {
    const offsets = new Int32Array(this.items.length + 1);
    const offsetOf = (label: Label): number => {
      const place = this.places[label];
      if (place === undefined) throw new Error(`Label ${label} was never placed`);
      return offsets[place];
    };
    // Transfers only ever grow, so this settles.
    for (let grew = true; grew;) {
      grew = false;
      this.items.forEach((item, index) => {
        offsets[index + 1] = offsets[index] + 4 * (typeof item === 'number' ? 1 : item.words);
      });
      for (const [index, item] of this.items.entries()) {
        if (typeof item === 'number' || reaches(item, offsetOf(item.target) - offsets[index])) continue;
        item.words++;
        grew = true;
      }
    }
    const code = new Uint8Array(offsets[this.items.length]);
    const view = new DataView(code.buffer);
    this.items.forEach((item, index) => {
      const at = offsets[index];
      const words = typeof item === 'number' ? [item] : transferWords(item, offsetOf(item.target) - at);
      words.forEach((word, position) => view.setInt32(at + 4 * position, word, true));
    });
    return { code, offsetOf };
  }
}

function reaches({ test, words }: Transfer, distance: number): boolean {
  if (test === undefined) return words > 1 || fitsSigned(distance, 21);
  return words === 1 ? fitsSigned(distance, 13) : words > 2 || fitsSigned(distance - 4, 21);
}

function transferWords({ test, link, words }: Transfer, distance: number): number[] {
  if (test === undefined) return jumpWords(link, words, distance);
  const { condition, rs1, rs2 } = test;
  if (words === 1) return [branchWord(condition, rs1, rs2, distance)];
  return [branchWord(OPPOSITE[condition], rs1, rs2, 4 * words), ...jumpWords(0, words - 1, distance - 4)];
}

function jumpWords(link: number, words: number, distance: number): number[] {
  if (words === 1) return [jumpWord(link, distance)];
  const through = link === 0 ? FAR_JUMP_REGISTER : link;
  const low = (distance << 20) >> 20;
  return [0x17 | (through << 7) | (distance - low), immediateWord('jalr', link, through, low)];
}
