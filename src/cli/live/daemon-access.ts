import type { Client } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import type { Screen } from '../screen.js';

/** The value of `--daemon` that stands for the user's own daemon on this machine. */
const LOCAL = 'local';
export const DEFAULT_RECONNECT_SECONDS = 60;

export interface DaemonOptions {
  daemon?: string;
  /** In seconds. */
  reconnect?: number;
}

export function withDaemon<T>(url: string | undefined, use: (client: Client) => Promise<T>): Promise<T> {
  return withClient(url, 0, use);
}

/** For a command that waits on a run, and so may have to outlast a restart of the daemon. */
export function withLastingDaemon<T>(
  { daemon, reconnect = DEFAULT_RECONNECT_SECONDS }: DaemonOptions,
  screen: Screen,
  use: (client: Client) => Promise<T>,
): Promise<T> {
  return withClient(daemon, reconnect * 1000, (client) => {
    let wasLost = false;
    client.status.subscribe((status) => {
      if (status === 'connected' && wasLost) screen.notice('connected to the daemon again');
      wasLost = status === 'reconnecting';
      if (wasLost) screen.notice(`lost the connection to the daemon; trying again for ${reconnect} s`);
    });
    return use(client);
  });
}

async function withClient<T>(
  url: string | undefined,
  reconnect: number,
  use: (client: Client) => Promise<T>,
): Promise<T> {
  const { connect } = await import('../../../clients/typescript/index.js');
  const client = await connect(url === undefined || url === LOCAL ? await localUrl() : url, { reconnect });
  try {
    return await use(client);
  } finally {
    client.close();
  }
}

async function localUrl(): Promise<string> {
  const { findLocalDaemon } = await import('../../daemon/discovery.js');
  const url = await findLocalDaemon();
  if (url !== null) return url;
  throw new InputError(
    'no daemon of yours is running here; start one with `fetchline serve`, or give --daemon URL',
  );
}
