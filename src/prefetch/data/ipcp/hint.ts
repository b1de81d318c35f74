/** What an L1 prefetch tells the L2, packed into its metadata. */

export const enum IpClass {
  None,
  Stream,
  ConstantStride,
  Complex,
  NextLine,
}

const enum Field {
  ClassMask = 7,
  /** The miss rate is low enough for next-line prefetching. */
  NextLineAllowed = 8,
  /** Sets a hint apart from the metadata of another prefetcher at the L1. */
  Mark = 0x5a50,
  MarkMask = 0xfff0,
  StrideShift = 16,
}

export function packHint(ipClass: IpClass, stride: number, nextLineAllowed: boolean): number {
  return (stride << Field.StrideShift) | Field.Mark | (nextLineAllowed ? Field.NextLineAllowed : 0) | ipClass;
}

/** The hint in some metadata, or 0. */
export function hintIn(metadata: number): number {
  return (metadata & Field.MarkMask) === Field.Mark ? metadata : 0;
}

export function classOf(hint: number): IpClass {
  return hint & Field.ClassMask;
}

export function strideOf(hint: number): number {
  return hint >> Field.StrideShift;
}

export function allowsNextLine(hint: number): boolean {
  return (hint & Field.NextLineAllowed) !== 0;
}
