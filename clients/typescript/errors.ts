import type { Failure, FailureCode } from './generated/messages.js';

/** The daemon refused a request, a run ended without a result, or the daemon cannot be reached. */
export class DaemonError extends Error {
  override readonly name = 'DaemonError';

  constructor(
    readonly code: FailureCode,
    message: string,
  ) {
    super(message);
  }

  static from(failure: Failure): DaemonError {
    return new DaemonError(failure.code, failure.message);
  }
}
