// The parts of the client that need Node. Nothing else in this folder does.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { WebSocket } from 'ws';
import { CHUNK_BYTES, type Client } from './client.js';
import { type ConnectOptions, connectWith } from './connect.js';
import { DaemonError } from './errors.js';
import type { Transport } from './transport.js';

const HANDSHAKE_TIMEOUT_MS = 10_000;
/** So that a peer which vanished without a word is noticed. */
const KEEP_ALIVE_MS = 30_000;

const REFUSALS: Record<number, string> = {
  401: 'the token is missing or wrong; use the whole URL that `fetchline serve` printed',
  403: 'it does not answer to this host name; start it with --allow-host',
  503: 'it has too many connections',
};

/** Connects to the URL that `fetchline serve` printed. */
export function connect(url: string, options: ConnectOptions = {}): Promise<Client> {
  return connectWith(openSocket, url, options);
}

/** Uploads a file without holding it in memory, and returns its hash. */
export async function uploadFile(client: Client, path: string): Promise<string> {
  const chunks = (): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of chunks()) {
    hash.update(chunk);
    size += chunk.length;
  }
  return client.upload({ sha256: hash.digest('hex'), size, chunks });
}

function openSocket(url: URL, subprotocol: string): Promise<Transport> {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, subprotocol, { handshakeTimeout: HANDSHAKE_TIMEOUT_MS });
    const fail = (reason: string): void =>
      reject(new DaemonError('UNAVAILABLE', `cannot connect to the daemon at ${url.host}: ${reason}`));
    socket.on('error', (error: NodeJS.ErrnoException) =>
      fail(error.code === 'ECONNREFUSED' ? 'nothing listens there' : error.message),
    );
    socket.on('unexpected-response', (_request, { statusCode = 0 }) => {
      fail(REFUSALS[statusCode] ?? `it answered with HTTP status ${statusCode}`);
      socket.terminate();
    });
    socket.on('upgrade', (response) => response.socket.setKeepAlive(true, KEEP_ALIVE_MS));
    socket.on('open', () =>
      resolve({
        send: (frame) => socket.send(frame),
        close: () => socket.close(),
        listen(listener) {
          socket.on('message', (data: Buffer, binary) => listener.frame(binary ? data : data.toString()));
          socket.on('close', (_code, reason) => listener.closed(reason.toString()));
        },
      }),
    );
  });
}
