import type { Request } from '../../../clients/typescript/index.js';
import type { Limits } from '../limits.js';

const BURST_MS = 1000;
/** These come in long series, each paced by real work. */
const UNCHARGED: Request['kind'][] = ['upload', 'download', 'input', 'step'];

/** What a queue needs of its connection. */
export interface Requester {
  /** Never rejects. */
  respond(request: Request): Promise<void>;
  /** Whether so many replies are still unsent that no more should be made. */
  isBehind(): boolean;
  setReading(isReading: boolean): void;
}

/**
 * Starts one connection's requests in order, at a bounded rate, and only while the client takes its replies.
 * A client that waits for replies is slowed; one that does not piles them up, and is dropped for it.
 */
export class RequestQueue {
  private readonly held: { request: Request; bytes: number }[] = [];
  private heldBytes = 0;
  private isReading = true;
  /** When the requests so far will have been paid for. */
  private paidUpAt = 0;
  private isReadingSeries = false;
  private isHeld = false;

  constructor(
    private readonly requester: Requester,
    private readonly limits: Pick<Limits, 'requestsPerSecond' | 'frameBytes'>,
  ) {}

  add(request: Request, bytes: number): void {
    this.held.push({ request, bytes });
    this.heldBytes += bytes;
    this.advance();
  }

  advance(): void {
    if (this.held.length > 0 && this.mayStart(this.held[0].request)) {
      const [{ request, bytes }] = this.held.splice(0, 1);
      this.heldBytes -= bytes;
      void this.start(request);
      // The next must see what this one's reply has done to the buffer.
      if (this.held.length > 0) this.holdFor(0);
    }
    const hasRoom = this.heldBytes <= this.limits.frameBytes;
    if (hasRoom !== this.isReading) this.requester.setReading((this.isReading = hasRoom));
  }

  close(): void {
    this.held.length = this.heldBytes = 0;
    this.advance();
  }

  private mayStart({ kind }: Request): boolean {
    if (this.isHeld || this.requester.isBehind()) return false;
    // A series is large, and is built over many turns.
    if (kind === 'series' && this.isReadingSeries) return false;
    const early = this.paidUpAt - BURST_MS - performance.now();
    if (early > 0) this.holdFor(early);
    return early <= 0;
  }

  private holdFor(milliseconds: number): void {
    const goOn = (): void => {
      this.isHeld = false;
      this.advance();
    };
    this.isHeld = true;
    if (milliseconds > 0) setTimeout(goOn, milliseconds);
    else setImmediate(goOn);
  }

  private async start(request: Request): Promise<void> {
    if (!UNCHARGED.includes(request.kind))
      this.paidUpAt = Math.max(this.paidUpAt, performance.now()) + 1000 / this.limits.requestsPerSecond;
    if (request.kind !== 'series') return this.requester.respond(request);
    this.isReadingSeries = true;
    await this.requester.respond(request);
    this.isReadingSeries = false;
    this.advance();
  }
}
