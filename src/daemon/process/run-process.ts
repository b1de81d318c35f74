// The entry point of a run's own process. It blocks on the daemon between slices, and exits once that is gone.
import { DaemonError } from '../../../clients/typescript/errors.js';
import { errorMessage, InputError, InvariantError } from '../../kernel/errors.js';
import { asFailure, isDiskFull } from '../failures.js';
import { DaemonLink } from './daemon-link.js';
import { RunCommands } from './run-commands.js';
import type { FromProcess } from './run-messages.js';

export async function serveDaemon(): Promise<never> {
  const link = new DaemonLink();
  const commands = new RunCommands(link);
  process.on('exit', () => commands.close());
  for (;;) {
    const message = link.receive();
    if (message.kind !== 'command') continue;
    try {
      link.send({ kind: 'answer', value: await commands[message.name](message.argument as never) });
    } catch (error) {
      link.send(failure(error));
    }
  }
}

function failure(error: unknown): FromProcess {
  const diskFull = isDiskFull(error);
  if (diskFull || error instanceof DaemonError)
    return { kind: 'failure', failure: asFailure(error), diskFull };
  const message = errorMessage(error);
  if (error instanceof InputError)
    return { kind: 'failure', failure: { code: 'INVALID', message }, diskFull };
  const code = error instanceof InvariantError ? 'CHECK_FAILED' : 'INTERNAL';
  return { kind: 'failure', failure: { code, message }, diskFull, stack: (error as Error | null)?.stack };
}
