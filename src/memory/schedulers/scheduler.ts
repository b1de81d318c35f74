import type { Request } from '../request.js';

/**
 * Orders the reads, or the writes, of one channel. Each bank works towards the request picked for it, and
 * the channel issues whichever of their commands is legal first. A request's message has its core and origin.
 */
export interface Scheduler {
  /** How often a request may be overtaken before other ranks must leave it the data bus. */
  readonly patience: number;

  /** Picks among a bank's requests, which follow `oldest` by `next`. Asked when they or the open row change. */
  pick(oldest: Request, openRow: number): Request;

  /**
   * From 0 to 15, for a request just picked. Of the banks that could take a command in the same cycle, the
   * lowest goes first, and among equals the oldest.
   */
  priority(request: Request): number;
}
