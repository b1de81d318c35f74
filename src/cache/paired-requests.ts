import type { Message } from '../ports/message.js';
import type { L2Cache } from './l2-cache.js';

/** For each MSHR of an L1I, the request for the line that follows its own from the L2, and the cycles between them. */
export class PairedRequests {
  private readonly partners: (Message | null)[];
  private readonly transferCycles: Int32Array;

  constructor(
    private readonly l2: L2Cache,
    mshrs: number,
  ) {
    this.partners = new Array<Message | null>(mshrs).fill(null);
    this.transferCycles = new Int32Array(mshrs);
  }

  has(mshr: number): boolean {
    return this.partners[mshr] !== null;
  }

  add(mshr: number, partner: Message, transferCycles: number): void {
    this.partners[mshr] = partner;
    this.transferCycles[mshr] = transferCycles;
  }

  /** The MSHR's own line has come. */
  sendPartnerOf(mshr: number): void {
    const partner = this.partners[mshr];
    if (partner === null) return;
    this.partners[mshr] = null;
    this.l2.sendAlong(partner, this.transferCycles[mshr]);
  }
}
