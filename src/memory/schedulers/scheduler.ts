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

  /** Says whether `a` goes before `b` when their banks could both take a command in the same cycle. */
  precedes(a: Request, b: Request): boolean;
}
