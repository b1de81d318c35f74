import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { connect, SUBPROTOCOLS } from '../../clients/typescript/index.js';
import { startDaemon } from '../../src/daemon/daemon.js';
import { eventually } from '../cli/harness.js';

export { all, ofKind, outputOf } from './events.js';

/** A bundled program of four threads that prints at its end. Three sweeps take some 60,000 cycles. */
export const jacobi = (sweeps, more = {}) => ({
  bundled: ['jacobi'],
  parameters: ['size=16', `sweeps=${sweeps}`],
  ...more,
});

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fetchline-daemon-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A daemon in this process, for the length of one test. */
export async function testDaemon(options = {}) {
  const dataDir = options.dataDir ?? temporaryFolder();
  const log = pino({ level: 'silent' });
  const daemon = await startDaemon({
    host: '127.0.0.1',
    port: 0,
    dataDir,
    auth: true,
    log,
    ...options,
  });
  const { url } = daemon;
  let stopped;
  const stop = () => (stopped ??= daemon.stop());
  onTestFinished(stop);

  async function client(encoding = 'protobuf', reconnect = false) {
    const opened = await connect(url, { encoding, reconnect });
    onTestFinished(() => opened.close());
    return opened;
  }

  /** The JSON subprotocol, spoken without our client. */
  async function socket() {
    const ws = new WebSocket(url, SUBPROTOCOLS.json);
    onTestFinished(() => ws.terminate());
    const messages = [];
    ws.on('message', (data) => messages.push(JSON.parse(data.toString())));
    await once(ws, 'open');
    const ask = (request) => {
      ws.send(JSON.stringify(request));
      return eventually(() => messages.find(({ response }) => response?.id === request.id).response);
    };
    return { ws, messages, ask };
  }
  /** Another daemon in this one's place. */
  async function restart() {
    await stop();
    return testDaemon({ ...options, dataDir, port: Number(new URL(url).port) });
  }
  return { url, dataDir, client, socket, stop, restart };
}
