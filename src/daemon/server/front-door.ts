import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { SUBPROTOCOLS } from '../../../clients/typescript/codec.js';
import { InputError } from '../../kernel/errors.js';
import { type Access, type Denial, pathOf } from './access.js';
import { ClientConnection } from './client-connection.js';
import { isDashboardPath, sendDashboardFile } from './dashboard-files.js';
import type { Services } from './services.js';

const PLAIN_TEXT = 'text/plain; charset=utf-8';
const GOING_AWAY = 1001;
const GOODBYE_MS = 1000;
/** So that a client which vanished without a word is noticed. */
const KEEP_ALIVE_MS = 30_000;

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: 'the port is in use; choose another with --port (0 picks a free one)',
  EACCES: 'permission is denied; choose a port above 1023',
  EADDRNOTAVAIL: 'that is not an address of this machine',
  ENOTFOUND: 'there is no such host',
};

/** The daemon's one port: pages over HTTP, and the protocol over WebSockets. */
export class FrontDoor {
  private readonly server: Server = createServer(
    { keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS },
    (request, response) =>
      void this.page(request, response).catch((err: unknown) => {
        this.services.log.error({ err }, 'cannot serve a page');
        response.destroy();
      }),
  );
  private readonly sockets: WebSocketServer;

  constructor(
    private readonly access: Access,
    private readonly services: Services,
  ) {
    const known: string[] = Object.values(SUBPROTOCOLS);
    this.sockets = new WebSocketServer({
      noServer: true,
      maxPayload: services.limits.frameBytes,
      // One message for each turn of the event loop, so that a flood from one client holds up no other.
      allowSynchronousEvents: false,
      handleProtocols: (offered) => [...offered].find((name) => known.includes(name)) ?? false,
    });
    this.server.on('upgrade', (request, socket, head) => this.upgrade(request, socket, head));
  }

  get clients(): number {
    return this.sockets.clients.size;
  }

  listen(host: string, port: number): Promise<AddressInfo> {
    return new Promise((resolve, reject) => {
      this.server.on('error', (error: NodeJS.ErrnoException) => {
        if (this.server.listening) return this.services.log.error({ err: error }, 'cannot accept a client');
        const reason = LISTEN_FAILURES[error.code ?? ''] ?? error.message;
        reject(new InputError(`cannot listen on ${host} port ${port}: ${reason}`));
      });
      this.server.listen(port, host, () => resolve(this.server.address() as AddressInfo));
    });
  }

  /** Gives clients a moment to fetch the results of the runs that have just ended. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.server.closeAllConnections();
    const { clients } = this.sockets;
    const timers = [
      setTimeout(() => clients.forEach((client) => client.close(GOING_AWAY, 'it is stopping')), GOODBYE_MS),
      setTimeout(() => clients.forEach((client) => client.terminate()), 2 * GOODBYE_MS),
    ];
    await Promise.all([closed, new Promise((resolve) => this.sockets.close(resolve))]);
    timers.forEach(clearTimeout);
  }

  private async page(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const send = (status: number, body: string, type = PLAIN_TEXT): void => {
      if (status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
      response.writeHead(status, { 'Content-Type': type, 'Cache-Control': 'no-store' }).end(body);
    };
    const { metrics } = this.services;
    const denial = this.access.checkSite(request) ?? this.checkPage(request);
    if (denial !== null) send(denial.status, this.deny(request, denial));
    else if (isDashboardPath(pathOf(request))) await sendDashboardFile(pathOf(request), response);
    else if (pathOf(request) === '/healthz') this.health(send);
    else send(200, await metrics.registry.metrics(), metrics.registry.contentType);
  }

  private health(send: (status: number, body: string) => void): void {
    if (this.services.supervisor.isStopping) send(503, 'stopping\n');
    else send(200, 'ok\n');
  }

  private checkPage(request: IncomingMessage): Denial | null {
    if (request.method !== 'GET' && request.method !== 'HEAD') return { status: 405, reason: 'Use GET.' };
    if (isDashboardPath(pathOf(request)) || pathOf(request) === '/healthz') return null;
    if (pathOf(request) === '/metrics') return this.access.checkToken(request);
    return { status: 404, reason: 'There is no such page.' };
  }

  private upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const denial = this.access.checkSite(request) ?? this.access.checkToken(request) ?? this.checkRoom();
    if (denial === null) {
      this.sockets.handleUpgrade(request, socket, head, (client) => {
        new ClientConnection(client, this.services).serve();
      });
      return;
    }
    const body = this.deny(request, denial);
    const reply = [
      `HTTP/1.1 ${denial.status} ${STATUS_CODES[denial.status]}`,
      'Connection: close',
      `Content-Type: ${PLAIN_TEXT}`,
      `Content-Length: ${Buffer.byteLength(body)}`,
      ...(denial.status === 401 ? ['WWW-Authenticate: Bearer'] : []),
      '',
      body,
    ];
    socket.on('error', () => socket.destroy());
    socket.end(reply.join('\r\n'), () => socket.destroy());
  }

  private checkRoom(): Denial | null {
    const full = this.clients >= this.services.limits.connections;
    return full ? { status: 503, reason: 'The daemon has too many connections.' } : null;
  }

  /** Logs nothing that the client sent, since a token might be anywhere in it. */
  private deny(request: IncomingMessage, { status, reason }: Denial): string {
    this.services.log.info({ status, reason, from: request.socket.remoteAddress }, 'refused a request');
    return `${reason}\n`;
  }
}
