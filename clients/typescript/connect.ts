import { Client } from './client.js';
import { type Encoding, SUBPROTOCOLS } from './codec.js';
import { DaemonError } from './errors.js';
import { socketUrl, type Transport } from './transport.js';

export interface ConnectOptions {
  encoding?: Encoding;
  /** Whether to connect again after a loss: for a minute, or for so many milliseconds. */
  reconnect?: boolean | number;
}

const DEFAULT_PATIENCE_MS = 60_000;

export async function connectWith(
  openSocket: (url: URL, subprotocol: string) => Promise<Transport>,
  url: string,
  { encoding = 'protobuf', reconnect = false }: ConnectOptions,
): Promise<Client> {
  const address = socketUrl(url);
  if (address === null) {
    throw new DaemonError('INVALID', "a daemon's URL starts with http://, as `fetchline serve` prints it");
  }
  const reopen = (): Promise<Transport> => openSocket(address, SUBPROTOCOLS[encoding]);
  const patienceMs = reconnect === true ? DEFAULT_PATIENCE_MS : reconnect;
  return Client.over(await reopen(), encoding, patienceMs ? { reopen, patienceMs } : undefined);
}
