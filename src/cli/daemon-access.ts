import type { Client, Run } from '../../clients/typescript/index.js';
import { grouped } from '../analysis/report-text.js';
import { InputError } from '../kernel/errors.js';

/** The value of `--daemon` that stands for the user's own daemon on this machine. */
const LOCAL = 'local';

export async function withDaemon<T>(
  url: string | undefined,
  use: (client: Client) => Promise<T>,
): Promise<T> {
  const { connect } = await import('../../clients/typescript/index.js');
  const client = await connect(url === undefined || url === LOCAL ? await localUrl() : url);
  try {
    return await use(client);
  } finally {
    client.close();
  }
}

async function localUrl(): Promise<string> {
  const { findLocalDaemon } = await import('../daemon/discovery.js');
  const url = await findLocalDaemon();
  if (url !== null) return url;
  throw new InputError(
    'no daemon of yours is running here; start one with `fetchline serve`, or give --daemon URL',
  );
}

/** For a finished run, how it ended. */
export function stateOf(run: Run): string {
  if (run.state === 'FINISHED') return run.status;
  return run.state === 'RUNNING' && run.waitingForInput ? 'waiting for input' : run.state.toLowerCase();
}

export function describeRun(run: Run): string {
  const { cycle = 0, instructions = 0 } = run.progress ?? {};
  const place = run.functional ? `after ${grouped(instructions)} instructions` : `at cycle ${grouped(cycle)}`;
  return `${run.id}: ${stateOf(run)} ${place}`;
}
