import { setTimeout as sleep } from 'node:timers/promises';

const BURST_SECONDS = 1;

/** Holds one connection to a rate. A client that waits for replies is slowed; one that does not piles them up. */
export class RequestPacer {
  /** When the requests so far will have been paid for. */
  private paidUpAt = 0;
  private held: Promise<void> | null = null;

  constructor(private readonly perSecond: number) {}

  /** Null if the request may go ahead now. Requests keep their order, whether they are charged or not. */
  admit(isCharged: boolean): Promise<void> | null {
    const now = performance.now();
    if (isCharged) this.paidUpAt = Math.max(this.paidUpAt, now) + 1000 / this.perSecond;
    const dueAt = this.paidUpAt - BURST_SECONDS * 1000;
    if (dueAt <= now && this.held === null) return null;
    const held: Promise<void> = (this.held ?? Promise.resolve()).then(async () => {
      if (dueAt > performance.now()) await sleep(dueAt - performance.now());
      if (this.held === held) this.held = null;
    });
    return (this.held = held);
  }
}
