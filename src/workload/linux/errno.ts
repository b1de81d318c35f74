/** Linux error numbers, negated as a system call returns them. */
export const enum Errno {
  NotPermitted = -1,
  NoEntry = -2,
  NoProcess = -3,
  BadDescriptor = -9,
  NoChild = -10,
  Again = -11,
  NoMemory = -12,
  Access = -13,
  Fault = -14,
  Busy = -16,
  Exists = -17,
  NoDevice = -19,
  NotFolder = -20,
  IsFolder = -21,
  Invalid = -22,
  TooManyFiles = -24,
  NotTerminal = -25,
  NoSpace = -28,
  IllegalSeek = -29,
  BrokenPipe = -32,
  Range = -34,
  NameTooLong = -36,
  NoSystemCall = -38,
  NotEmpty = -39,
  NotSupported = -95,
  TimedOut = -110,
}

/** Ends a system call from inside a helper. Not an `Error`: the host's stack says nothing here. */
export class Refusal {
  constructor(readonly errno: Errno) {}
}
