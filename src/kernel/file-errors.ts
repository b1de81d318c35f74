import { errorMessage, InputError, InvariantError } from './errors.js';

const REASONS: Record<string, string | undefined> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of that path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

/** Runs a file operation, and words its failure for the user: "cannot ACTION: why". */
export function withFile<T>(action: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    if (error instanceof InputError || error instanceof InvariantError) throw error;
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? errorMessage(error);
    throw new InputError(`cannot ${action}: ${reason}`, { cause: error });
  }
}
