import { SIGNATURE_BITS } from './pattern-table.js';

const CONFIDENCE_BITS = 8;

/** The global history register: paths that ran off a page, by the offset at which they enter the next. */
export class PageCrossings {
  private readonly offsets: Int16Array;
  /** With the crossing delta already shifted in. */
  private readonly signatures: Uint16Array;
  private readonly confidences: Uint8Array;

  constructor(entries: number) {
    this.offsets = new Int16Array(entries).fill(-1);
    this.signatures = new Uint16Array(entries);
    this.confidences = new Uint8Array(entries);
  }

  /** As published, with the signature and the delta held apart. */
  static storageBits(entries: number, offsetBits: number): number {
    return entries * (SIGNATURE_BITS + CONFIDENCE_BITS + offsetBits + offsetBits + 1);
  }

  /** Replaces the entry with this offset, or else the least confident. */
  record(offset: number, signature: number, confidence: number): void {
    const { offsets, confidences } = this;
    if (offsets.length === 0) return;
    let victim = 0;
    for (let entry = 1; entry < offsets.length && offsets[victim] !== offset; entry++) {
      if (offsets[entry] === offset || confidences[entry] < confidences[victim]) victim = entry;
    }
    offsets[victim] = offset;
    confidences[victim] = confidence;
    this.signatures[victim] = signature;
  }

  /** The signature for a new page that is first touched at `offset`; 0 if no path predicted that. */
  signatureAt(offset: number): number {
    for (let entry = 0; entry < this.offsets.length; entry++) {
      if (this.offsets[entry] === offset) return this.signatures[entry];
    }
    return 0;
  }
}
