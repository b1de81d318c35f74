import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { type Client, connect } from '../../../clients/typescript/index.js';
import { ServedDaemon } from '../../daemon/served.js';
import { scratch } from '../measure.js';

/** A fresh daemon for one measurement. DAEMON_NODE_OPTIONS, such as --cpu-prof, go to its Node alone. */
export async function withDaemon<T>(
  options: string[],
  measure: (daemon: ServedDaemon, client: Client) => Promise<T>,
) {
  const nodeOptions = process.env.DAEMON_NODE_OPTIONS?.split(' ');
  const daemon = await new ServedDaemon(mkdtempSync(join(scratch, 'daemon-')), options, nodeOptions).start();
  const client = await connect(daemon.url);
  try {
    return await measure(daemon, client);
  } finally {
    client.close();
    await daemon.stop();
  }
}

/** Four threads on the default machine. */
export const jacobi = (size: number, sweeps = 1_000_000) => ({
  bundled: ['jacobi'],
  parameters: [`size=${size}`, `sweeps=${sweeps}`],
});

export const mebibytes = (bytes: number) => (bytes / 2 ** 20).toFixed(1);
