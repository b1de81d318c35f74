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

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fetchline-daemon-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A daemon in this process, for the length of one test. */
export async function testDaemon(options = {}) {
  const dataDir = temporaryFolder();
  const log = pino({ level: 'silent' });
  const { url, stop } = await startDaemon({
    host: '127.0.0.1',
    port: 0,
    dataDir,
    auth: true,
    log,
    ...options,
  });
  onTestFinished(stop);

  async function client(encoding = 'protobuf') {
    const opened = await connect(url, { encoding });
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
  return { url, dataDir, client, socket };
}
