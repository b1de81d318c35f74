// The client for browsers, and for whatever else has the standard WebSocket.
import type { Client } from './client.js';
import { type ConnectOptions, connectWith } from './connect.js';
import { DaemonError } from './errors.js';
import type { Transport } from './transport.js';

export * from './common.js';

/** As much of the standard as is used here, so that this file needs no DOM types. */
interface StandardSocket {
  binaryType: string;
  onopen: (() => void) | null;
  onclose: ((event: { reason: string }) => void) | null;
  onmessage: ((event: { data: string | ArrayBuffer }) => void) | null;
  send(frame: string | Uint8Array): void;
  close(): void;
}
declare const WebSocket: new (url: URL, subprotocol: string) => StandardSocket;

/** Connects to the URL that `fetchline serve` printed. The daemon admits only pages that it served itself. */
export function connect(url: string, options: ConnectOptions = {}): Promise<Client> {
  return connectWith(openSocket, url, options);
}

function openSocket(url: URL, subprotocol: string): Promise<Transport> {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, subprotocol);
    socket.binaryType = 'arraybuffer';
    // A browser does not say why a handshake failed.
    const reasons = 'it is not running, or the token is missing or wrong';
    socket.onclose = () =>
      reject(new DaemonError('UNAVAILABLE', `cannot connect to the daemon at ${url.host}: ${reasons}`));
    socket.onopen = () =>
      resolve({
        send: (frame) => socket.send(frame),
        close: () => socket.close(),
        listen(listener) {
          socket.onmessage = ({ data }) =>
            listener.frame(typeof data === 'string' ? data : new Uint8Array(data));
          socket.onclose = ({ reason }) => listener.closed(reason);
        },
      });
  });
}
