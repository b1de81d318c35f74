export type FaultKind =
  'load' | 'store' | 'fetch' | 'misaligned-atomic' | 'illegal-instruction' | 'breakpoint' | 'memory-limit';

export function hex(value: number): string {
  return `0x${BigInt.asUintN(64, BigInt(value)).toString(16)}`;
}

/** The guest did something that ends a Linux process. The message leaves out the pc. */
export class GuestFault extends Error {
  override readonly name: string = 'GuestFault';
  /** The faulting instruction, which has had no effect. Undefined if the access was not a hart's. */
  pc: number | undefined = undefined;

  constructor(
    readonly kind: FaultKind,
    /** The address accessed; 0 for an illegal instruction or a breakpoint. */
    readonly address: number,
    message: string,
  ) {
    super(message);
  }
}
