export const enum ExitStatus {
  Success = 0,
  Failure = 1,
  BadInput = 2,
  /** As a shell reports SIGINT. */
  Cancelled = 130,
  /** As a shell reports SIGPIPE. */
  OutputClosed = 141,
}
