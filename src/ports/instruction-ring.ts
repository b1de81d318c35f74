/** Which unit executes an instruction. From `Fence` on, instructions are serialising. */
export const enum Operation {
  Simple,
  Multiply,
  Divide,
  FloatAdd,
  FloatMultiply,
  FloatDivide,
  /** Fences and reads of the cycle, time and instruction counters. */
  Fence,
  SystemCall,
  // The atomics: each has one entry in `loadAddress`, and none in `storeAddress`.
  LoadReserved,
  StoreConditional,
  ReadModifyWrite,
}

export const enum BranchKind {
  None,
  DirectJump,
  IndirectJump,
  Conditional,
  DirectCall,
  IndirectCall,
  Return,
  Other,
}

/** The bit fields of `InstructionRing.info`. */
export const enum Info {
  OperationMask = 15,
  BranchShift = 4,
  BranchMask = 7,
  Taken = 1 << 7,
  LoadsShift = 8,
  StoresShift = 11,
  CountMask = 7,
  /** In bytes; 0 where the source does not know it. */
  LengthShift = 14,
  LengthMask = 15,
  /** The kind of a mark, which is a hint for the profiler; 0 for other instructions. */
  MarkShift = 18,
  MarkMask = 15,
  /** A program's memory access is `8 >> narrowing` bytes wide. */
  NarrowingShift = 22,
  NarrowingMask = 3,
}

export const enum Ring {
  Slots = 2048,
  Mask = 2047,
  /** An instruction has at most four loads and four stores. */
  AccessSlots = 8192,
  AccessMask = 8191,
}

/**
 * The executed instructions of one core, in program order, as a struct of arrays. The source writes at the
 * tails; the core reads, and moves `head` as it retires. Cursors are int32 and wrap: compare them by
 * `(a - b) | 0`, and index by `cursor & mask`.
 *
 * Addresses are virtual, in bytes, below 2^53.
 */
export class InstructionRing {
  readonly pc = new Float64Array(Ring.Slots);
  /** Where a taken branch goes, or the object of a mark. Undefined for other instructions. */
  readonly target = new Float64Array(Ring.Slots);
  readonly info = new Int32Array(Ring.Slots);
  /** Up to four register numbers (1 to 255), a byte each, packed from the low end with no gaps. */
  readonly sources = new Int32Array(Ring.Slots);
  readonly destinations = new Int32Array(Ring.Slots);
  /** Each instruction owns as many consecutive entries as its `info` counts. */
  readonly loadAddress = new Float64Array(Ring.AccessSlots);
  readonly storeAddress = new Float64Array(Ring.AccessSlots);

  head = 0;
  tail = 0;
  loadTail = 0;
  storeTail = 0;

  /**
   * Instructions that the source may still add. Half of the ring stays unused, which keeps the addresses
   * of retired stores intact while they wait in the store buffer.
   */
  get room(): number {
    return Ring.Slots / 2 - ((this.tail - this.head) | 0);
  }
}
