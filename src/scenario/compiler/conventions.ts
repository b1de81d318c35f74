// Where compiled scenarios keep things. Routines never recurse, so each has a fixed frame in its
// thread's stack, `sp` never moves, and a caller knows exactly which registers a call overwrites.

export const enum Reg {
  Zero = 0,
  ReturnAddress = 1,
  Stack = 2,
  /** Holds `GLOBAL_POINTER`. */
  Global = 3,
  /** The thread's index among all threads. */
  Thread = 4,
  /** Never allocated: these carry spilled operands and results, and serve delays. */
  Scratch0 = 5,
  Scratch1 = 6,
  Scratch2 = 7,
  ScratchResult = 28,
  /** Never allocated: for far jumps, far stack slots and the status of a compare-and-swap. */
  Spare = 31,
  A0 = 10,
  A1 = 11,
  A2 = 12,
  A3 = 13,
  A4 = 14,
  A7 = 17,
  /** These two are allocated like any other in programs that do not need them. */
  IndexInGroup = 26,
  RandomState = 27,
  /** Virtual registers start here: a routine's locals, then its temporaries. */
  FirstVirtual = 32,
}

/** In order of preference. */
export const ALLOCATABLE = [
  29, 30, 17, 16, 15, 14, 13, 12, 11, 10, 8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27,
];

/** Further arguments go in the first slots of the callee's frame. */
export const REGISTER_ARGUMENTS = 8;

export const PAGE = 4096;
export const CODE_ADDRESS = 0x1_0000;
export const DATA_ADDRESS = 0x1000_0000;
/** The first page of variables is within an immediate's reach of it. */
export const GLOBAL_POINTER = DATA_ADDRESS + PAGE / 2;

export const enum SystemCall {
  Write = 64,
  Exit = 93,
  ExitGroup = 94,
  Futex = 98,
  SetAffinity = 122,
  GetAffinity = 123,
  Yield = 124,
  Clone = 220,
  GetRandom = 278,
  RegionBegin = 0x464c00,
  RegionEnd = 0x464c01,
}

/** With the flag for futexes that are private to a process. */
export const enum FutexOperation {
  Wait = 128,
  Wake = 129,
}
