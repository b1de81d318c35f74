import type { Message } from '../ports/message.js';
import { Command } from './command.js';

/** The open row of a precharged bank. */
export const enum Row {
  None = -1,
}

/** What a request found in its bank. */
export const enum RowOutcome {
  Hit,
  Miss,
  Conflict,
}

/** An entry of the read or the write queue. */
export class Request {
  bank = 0;
  row = 0;
  /** Counts the requests of a queue in arrival order. */
  sequence = 0;
  /** How many younger requests went first although this one was next in line. */
  overtaken = 0;
  burstsLeft = 0;
  isRead = false;
  /** Until a demand promotes it. */
  isPrefetch = false;
  /** Whether it has waited for `memory.longestWait`. */
  isOverdue = false;
  /** The DRAM cycle of its first command. Kept only while contention is monitored. */
  startedAt = Infinity;
  outcome = RowOutcome.Hit;
  /** The next younger request for the same bank. */
  next: Request | null = null;

  // Up to date only while the request is its bank's choice.
  /** The next command that it needs, and the gates of `CommandTiming` which that has to pass. */
  command = Command.Activate;
  bankGate = 0;
  groupGate = 0;
  rankGate = 0;
  /** Priority, then age, as one number. Lower goes first. */
  order = 0;

  /** `message` has the core, the PC and the origin, and in `sentAt` the core cycle of arrival. */
  constructor(public message: Message) {}

  get hitsRow(): boolean {
    return this.command >= Command.Read;
  }
}
