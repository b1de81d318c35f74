/** The user's input is at fault. The message names the cause and the fix, and is shown without a stack. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** The model broke one of its own rules: a bug in Fetchline or in a plug-in, never in the workload. */
export class InvariantError extends Error {
  override readonly name: string = 'InvariantError';
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
