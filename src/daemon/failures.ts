import { DaemonError } from '../../clients/typescript/errors.js';
import type { Failure } from '../../clients/typescript/index.js';
import { errorMessage } from '../kernel/errors.js';
import { errorCode } from './blocking-io.js';

export class DiskFull extends DaemonError {
  constructor() {
    super('LIMIT_EXCEEDED', "the daemon's disk is full; make room on it, or delete runs, and try again");
  }
}

export class Stopping extends DaemonError {
  constructor() {
    super('UNAVAILABLE', 'the daemon is stopping');
  }
}

export function isDiskFull(error: unknown): boolean {
  if (error instanceof DiskFull || ['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '')) return true;
  return error instanceof Error && isDiskFull(error.cause);
}

export function asFailure(error: unknown): Failure {
  const known = isDiskFull(error) ? new DiskFull() : error;
  return { code: known instanceof DaemonError ? known.code : 'INTERNAL', message: errorMessage(known) };
}

export function requireValid(condition: boolean, message: string): asserts condition {
  if (!condition) throw new DaemonError('INVALID', message);
}

export function requireState(condition: boolean, message: string): asserts condition {
  if (!condition) throw new DaemonError('WRONG_STATE', message);
}

export function requireRoom(condition: boolean, message: string): asserts condition {
  if (!condition) throw new DaemonError('LIMIT_EXCEEDED', message);
}

export function count(name: string, value: number, min: number): number {
  requireValid(Number.isSafeInteger(value) && value >= min, `${name} must be from ${min} to 2^53 - 1`);
  return value;
}
