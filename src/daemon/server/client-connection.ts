import { Subject } from 'rxjs';
import type { WebSocket } from 'ws';
import {
  decodeRequest,
  encodeServerMessage,
  type Frame,
  MalformedFrame,
  PROTOCOL_VERSION,
  SUBPROTOCOLS,
} from '../../../clients/typescript/codec.js';
import { DaemonError } from '../../../clients/typescript/errors.js';
import type {
  AttachRequest,
  Draft,
  Encoding,
  HelloReply,
  Request,
  Response,
  Run,
  ServerMessage,
} from '../../../clients/typescript/index.js';
import { asFailure, isDiskFull, requireRoom, requireValid } from '../failures.js';
import { addFilter, refreshStatistics, removeFilter } from '../runs/run-controls.js';
import { inVersion1 } from './older-versions.js';
import { RequestQueue } from './request-queue.js';
import { answerRunRequest } from './run-requests.js';
import type { Services } from './services.js';
import { SharedEvent } from './shared-event.js';
import { Subscription } from './subscription.js';
import { Uploader } from './uploader.js';

const enum CloseCode {
  Malformed = 1007,
  Policy = 1008,
  Internal = 1011,
}

/** Events that one connection may send before others get a turn. */
const EVENTS_PER_TURN = 32;

/** Serves one client's WebSocket. */
export class ClientConnection {
  private readonly encoding: Encoding;
  private readonly uploader: Uploader;
  private readonly subscriptions = new Map<number, Subscription>();
  private readonly requests: RequestQueue;
  private readonly closed = new Subject<null>();
  /** 0 until the client has said hello. */
  private version = 0;
  private pendingRequests = 0;
  private nextTurn: NodeJS.Immediate | null = null;

  constructor(
    private readonly socket: WebSocket,
    private readonly services: Services,
  ) {
    this.encoding = socket.protocol === SUBPROTOCOLS.json ? 'json' : 'protobuf';
    this.uploader = new Uploader(services.uploads, services.limits);
    const requester = {
      respond: (request: Request) => this.respond(request),
      isBehind: () => socket.bufferedAmount > services.limits.replyBufferBytes,
      setReading: (isReading: boolean) => (isReading ? socket.resume() : socket.pause()),
    };
    this.requests = new RequestQueue(requester, services.limits);
  }

  serve(): void {
    this.socket.on('message', (data: Buffer, binary) => this.receive(binary ? data : data.toString()));
    this.socket.on('error', (error) => this.services.log.warn({ reason: error.message }, 'dropped a client'));
    // Each is answered by the library.
    this.socket.on('ping', () => this.dropIfDeaf());
    this.socket.on('close', () => {
      this.closed.next(null);
      this.requests.close();
      this.uploader.close();
      for (const id of this.subscriptions.keys()) this.detach(id);
    });
  }

  private get open(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  private get hasRoom(): boolean {
    return this.open && this.socket.bufferedAmount < this.services.limits.sendBufferBytes;
  }

  private receive(frame: Frame): void {
    if (!this.open) return;
    const { pendingRequests } = this.services.limits;
    if (++this.pendingRequests > pendingRequests) {
      return this.drop(CloseCode.Policy, `more than ${pendingRequests} requests are pending`);
    }
    if ((typeof frame === 'string') !== (this.encoding === 'json')) {
      return this.drop(CloseCode.Malformed, `use text frames for ${SUBPROTOCOLS.json}, and else binary ones`);
    }
    try {
      this.requests.add(decodeRequest(frame), frame.length);
    } catch (error) {
      const { message } = asFailure(error);
      const id = error instanceof MalformedFrame ? error.requestId : 0;
      this.reply({ id, failure: { code: 'INVALID', message } });
      if (id === 0) this.drop(CloseCode.Malformed, 'malformed frame');
    }
  }

  private async respond(request: Request): Promise<void> {
    const { metrics, log } = this.services;
    const kind = request.kind ?? 'unknown';
    if (!this.open) return;
    try {
      this.reply({ ...(await this.answer(request)), id: request.id });
      metrics.requests.inc({ kind, outcome: 'ok' });
    } catch (error) {
      if (!(error instanceof DaemonError) || isDiskFull(error))
        log.error({ err: error, kind }, 'a request failed');
      this.reply({ id: request.id, failure: asFailure(error) });
      metrics.requests.inc({ kind, outcome: 'failed' });
    }
  }

  private async answer(request: Request): Promise<Draft<Response>> {
    if (request.kind === 'hello') return { hello: this.greet(request.hello.protocolVersion) };
    requireValid(this.version > 0, 'the first request must be hello');
    switch (request.kind) {
      case 'upload':
        return { upload: { complete: this.uploader.receive(request.upload) } };
      case 'attach':
        return { run: await this.attach(request.id, request.attach) };
      case 'detach':
        this.detach(request.detach.subscription);
        return { done: {} };
      default:
        return answerRunRequest(request, this.services, this.closed);
    }
  }

  private greet(clientVersion: number): HelloReply {
    if (clientVersion < 1) {
      throw new DaemonError(
        'UNSUPPORTED',
        `protocol versions start at 1; this daemon speaks ${PROTOCOL_VERSION}`,
      );
    }
    const { release, limits } = this.services;
    const protocolVersion = (this.version = Math.min(clientVersion, PROTOCOL_VERSION));
    return { protocolVersion, release, maxFrameBytes: limits.frameBytes, maxUploadBytes: limits.uploadBytes };
  }

  private async attach(id: number, options: AttachRequest): Promise<Run> {
    const { supervisor, limits } = this.services;
    const run = supervisor.find(options.runId);
    requireValid(!this.subscriptions.has(id), `the id ${id} names a subscription already`);
    const most = limits.subscriptions;
    requireRoom(this.subscriptions.size < most, `a connection may have ${most} subscriptions`);
    const driver = supervisor.driverIfLive(options.runId);
    const subscription = new Subscription(run, options, () => this.sendEvents());
    this.subscriptions.set(id, subscription);
    if (driver === undefined) return run.info;
    // If they cannot be read now, they come with the run's next slice.
    if (run.info.state === 'PAUSED' && subscription.wantsStatistics())
      refreshStatistics(driver).catch(() => undefined);
    if (options.events === null) return run.info;
    subscription.onClose = () => removeFilter(driver, subscription.key);
    try {
      await addFilter(driver, subscription.key, options.events, () => subscription.isOpen, limits);
    } catch (error) {
      if (run.ended) return run.info;
      this.detach(id);
      throw error;
    }
    return run.info;
  }

  private detach(id: number): void {
    this.subscriptions.get(id)?.close();
    this.subscriptions.delete(id);
  }

  private reply(response: Draft<Response>): void {
    this.dropIfDeaf();
    if (!this.open) return;
    this.send(this.encode({ response }), () => this.pendingRequests--);
    this.askForTurn();
  }

  /** Sends what is due, fairly among the subscriptions, for as long as the client keeps up. */
  private sendEvents(): void {
    let sent = 0;
    try {
      for (const [id, subscription] of this.subscriptions) {
        if (!this.hasRoom) return;
        if (sent === EVENTS_PER_TURN) return this.askForTurn();
        const event = subscription.next();
        if (event === null) continue;
        const isShared = event instanceof SharedEvent;
        this.send(
          isShared ? event.frame(id, this.encoding) : this.encode({ event: { ...event, subscription: id } }),
        );
        sent++;
        if ('sample' in event) this.services.metrics.skippedSamples.inc(event.sample?.skipped ?? 0);
        // Going to the back of the map brings it round again in this loop.
        this.subscriptions.delete(id);
        if ('end' in event) subscription.close();
        else this.subscriptions.set(id, subscription);
      }
    } catch (error) {
      this.services.log.error({ err: error }, 'cannot send an event');
      this.drop(CloseCode.Internal, 'the daemon cannot read what the run has stored');
    }
  }

  private askForTurn(): void {
    if (this.subscriptions.size === 0) return;
    this.nextTurn ??= setImmediate(() => {
      this.nextTurn = null;
      this.sendEvents();
    });
  }

  private encode(message: Draft<ServerMessage>): Frame {
    return encodeServerMessage(this.version === 1 ? inVersion1(message) : message, this.encoding);
  }

  private send(frame: Frame, onSent?: () => void): void {
    if (!this.open) return;
    this.socket.send(frame, () => {
      onSent?.();
      this.requests.advance();
      this.askForTurn();
    });
  }

  private drop(code: CloseCode, reason: string): void {
    this.services.log.warn({ reason }, 'dropped a client');
    this.requests.close();
    this.socket.close(code, reason);
  }

  /** It would not read a farewell either. */
  private dropIfDeaf(): void {
    if (!this.open || this.socket.bufferedAmount <= this.services.limits.unsentBytes) return;
    this.services.log.warn({ reason: 'it does not read its replies' }, 'dropped a client');
    this.socket.terminate();
  }
}
