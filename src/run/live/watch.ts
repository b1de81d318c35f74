import { InputError } from '../../kernel/errors.js';

/** Looks out for one breakpoint's or goal's condition. It belongs to the host, and is in no snapshot. */
export interface Watch {
  /** The next cycle before which it has to be asked. Without this, it is asked after every busy cycle. */
  nextCycle?(now: number): number;
  /** What has happened since it was last asked, in words; null if its condition has not been met. */
  check(): string | null;
  /** A watch takes effect only from this call on, so that making one can still be refused without effect. */
  start?(): void;
  close?(): void;
}

/** Keeps the first thing that happens until it is asked for. */
export class Finding {
  private reason: string | null = null;

  get isMade(): boolean {
    return this.reason !== null;
  }

  note(reason: string): void {
    this.reason ??= reason;
  }

  take(): string | null {
    const { reason } = this;
    this.reason = null;
    return reason;
  }
}

export function checkCount(what: string, count: number): void {
  if (!Number.isSafeInteger(count) || count < 0)
    throw new InputError(`${what} must be a whole number from 0 to 2^53 - 1, not ${count}`);
}
