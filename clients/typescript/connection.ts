import { Observable, type Subscriber } from 'rxjs';
import {
  decodeServerMessage,
  type Draft,
  encodeRequest,
  type Encoding,
  type Frame,
  PROTOCOL_VERSION,
} from './codec.js';
import { DaemonError } from './errors.js';
import type { AttachRequest, Event, Request, Response, ServerMessage } from './generated/messages.js';
import type { Transport } from './transport.js';

export type ReplyKind = Exclude<Response['kind'], 'failure' | undefined>;
export type Reply<Kind extends ReplyKind> = Extract<Response, { kind: Kind }>;

/** Pairs responses with requests, and events with subscriptions. */
export class Connection {
  /** Resolves when the connection has gone, for whatever reason. */
  readonly closed: Promise<DaemonError>;
  private announceLoss: (error: DaemonError) => void = () => undefined;
  private lastId = 0;
  private lost: DaemonError | null = null;
  private readonly pending = new Map<number, { resolve(r: Response): void; reject(e: Error): void }>();
  private readonly subscribers = new Map<number, Subscriber<Event>>();

  private constructor(
    private readonly transport: Transport,
    private readonly encoding: Encoding,
  ) {
    this.closed = new Promise((resolve) => (this.announceLoss = resolve));
    transport.listen({
      frame: (frame) => this.receive(frame),
      closed: (reason) => this.lose(`lost the connection to the daemon${reason && `: ${reason}`}`),
    });
  }

  static async open(transport: Transport, encoding: Encoding): Promise<Connection> {
    const connection = new Connection(transport, encoding);
    try {
      await connection.request({ hello: { protocolVersion: PROTOCOL_VERSION } }, 'hello');
    } catch (error) {
      connection.close();
      throw error;
    }
    return connection;
  }

  get isOpen(): boolean {
    return this.lost === null;
  }

  async request<Kind extends ReplyKind>(request: Draft<Request>, expected: Kind): Promise<Reply<Kind>> {
    const response = await this.exchange(++this.lastId, request);
    if (response.kind !== expected)
      throw new DaemonError('INTERNAL', 'the daemon gave a wrong kind of reply');
    return response as Reply<Kind>;
  }

  subscribe(attach: Draft<AttachRequest>): Observable<Event> {
    return new Observable((subscriber) => {
      const id = ++this.lastId;
      this.subscribers.set(id, subscriber);
      this.exchange(id, { attach }).catch((error: unknown) => {
        this.subscribers.delete(id);
        subscriber.error(error);
      });
      return () => {
        if (!this.subscribers.delete(id)) return;
        // This fails only if the connection is gone, which ends the subscription just as well.
        this.request({ detach: { subscription: id } }, 'done').catch(() => undefined);
      };
    });
  }

  close(): void {
    for (const subscriber of this.takeSubscribers()) subscriber.complete();
    this.lose('the connection was closed');
  }

  private exchange(id: number, request: Draft<Request>): Promise<Response> {
    return new Promise((resolve, reject) => {
      if (this.lost !== null) throw this.lost;
      this.transport.send(encodeRequest({ ...request, id }, this.encoding));
      this.pending.set(id, { resolve, reject });
    });
  }

  private receive(frame: Frame): void {
    let message: ServerMessage;
    try {
      message = decodeServerMessage(frame);
    } catch {
      this.lose('the server does not speak the Fetchline protocol');
      return;
    }
    if (message.kind === 'response') this.settle(message.response);
    else if (message.kind === 'event') this.deliver(message.event);
  }

  private settle(response: Response): void {
    const request = this.pending.get(response.id);
    this.pending.delete(response.id);
    if (response.kind === 'failure') request?.reject(DaemonError.from(response.failure));
    else request?.resolve(response);
  }

  private deliver(event: Event): void {
    const subscriber = this.subscribers.get(event.subscription);
    if (event.kind === 'end') this.subscribers.delete(event.subscription);
    subscriber?.next(event);
    if (event.kind === 'end') subscriber?.complete();
  }

  private lose(reason: string): void {
    if (this.lost !== null) return;
    this.lost = new DaemonError('UNAVAILABLE', reason);
    this.transport.close();
    this.announceLoss(this.lost);
    for (const request of this.pending.values()) request.reject(this.lost);
    this.pending.clear();
    for (const subscriber of this.takeSubscribers()) subscriber.error(this.lost);
  }

  private takeSubscribers(): Subscriber<Event>[] {
    const subscribers = [...this.subscribers.values()];
    this.subscribers.clear();
    return subscribers;
  }
}
