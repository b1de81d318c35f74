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
  /** Counts the requests of a channel in arrival order. */
  sequence = 0;
  /** How many younger requests went first although this one was next in line. */
  overtaken = 0;
  /** The next command that it needs. Up to date only while it is its bank's choice. */
  command = Command.Activate;
  burstsLeft = 0;
  outcome = RowOutcome.Hit;
  /** The next younger request for the same bank. */
  next: Request | null = null;

  /** `message` has the core, the PC and the origin, and in `sentAt` the core cycle of arrival. */
  constructor(public message: Message) {}

  get hitsRow(): boolean {
    return this.command >= Command.Read;
  }
}
