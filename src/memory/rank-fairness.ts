import type { Banks } from './banks.js';
import type { RequestQueue } from './request-queue.js';
import type { Request } from './request.js';

/** A change of rank costs a gap on the data bus, so the rank that has the bus is always ready first. */
export class RankFairness {
  /** A request that has been kept off the bus for too long by other ranks. */
  starved: Request | null = null;

  constructor(private readonly banks: Banks) {}

  /** The request has had its last burst, and is still in `queue`. */
  served(request: Request, queue: RequestQueue, cycle: number): void {
    if (this.starved === null) this.noteOvertaken(request, queue, cycle);
    else if (this.starved === request) this.starved = null;
  }

  private noteOvertaken(
    served: Request,
    { choices, busyBanks, scheduler }: RequestQueue,
    cycle: number,
  ): void {
    const { banks } = this;
    let oldest = served;
    for (let place = 0; place < busyBanks; place++) {
      const request = choices[place];
      if (!request.hitsRow || request.order > oldest.order) continue;
      const isReady = banks.timing.gates[request.bankGate] <= cycle;
      if (isReady && !banks.shareRank(request.bank, served.bank)) oldest = request;
    }
    if (oldest !== served && ++oldest.overtaken >= scheduler.patience) this.starved = oldest;
  }
}
