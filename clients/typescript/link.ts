import { BehaviorSubject } from 'rxjs';
import type { Draft } from './codec.js';
import type { Connection, Reply, ReplyKind } from './connection.js';
import { DaemonError } from './errors.js';
import type { Request } from './generated/messages.js';

export type ConnectionStatus = 'connected' | 'reconnecting' | 'closed';

export interface Reconnection {
  open(): Promise<Connection>;
  /** For how long to keep trying after each loss. */
  patienceMs: number;
}

const RETRY_MS = { first: 100, longest: 2000 };

/** A connection to a daemon that is, if so wanted, replaced when it is lost. */
export class Link {
  readonly status = new BehaviorSubject<ConnectionStatus>('connected');
  private current: Promise<Connection>;
  private endWait: () => void = () => undefined;

  constructor(
    private latest: Connection,
    private readonly reconnection: Reconnection | null,
  ) {
    this.current = Promise.resolve(this.watch(latest));
  }

  get isClosed(): boolean {
    return this.status.value === 'closed';
  }

  /** At once if there is one, so that requests and subscriptions keep their order. */
  get openConnection(): Connection | null {
    return this.latest.isOpen ? this.latest : null;
  }

  /** Waits while a connection is being made. */
  async connection(): Promise<Connection> {
    if (!this.latest.isOpen) await this.latest.closed;
    return this.current;
  }

  /** Whether a failure says only that this connection is gone or going, and another will be tried. */
  willRecoverFrom(error: unknown): boolean {
    const isLoss = error instanceof DaemonError && error.code === 'UNAVAILABLE';
    const isGoing = isLoss && (!this.latest.isOpen || error.message.endsWith('is stopping'));
    // Sent again, the same requests would have it dropped again.
    const wasFlood = isLoss && error.message.endsWith('requests are pending');
    return isGoing && !wasFlood && this.reconnection !== null && !this.isClosed;
  }

  /** A request that is not `repeatable` fails with its connection, since it may have taken effect. */
  async request<Kind extends ReplyKind>(
    request: Draft<Request>,
    expected: Kind,
    repeatable = false,
  ): Promise<Reply<Kind>> {
    for (;;) {
      const connection = this.openConnection ?? (await this.connection());
      try {
        return await connection.request(request, expected);
      } catch (error) {
        if (!repeatable || !this.willRecoverFrom(error)) throw error;
        await connection.closed;
      }
    }
  }

  close(): void {
    this.setStatus('closed');
    this.latest.close();
    this.endWait();
  }

  private watch(connection: Connection): Connection {
    this.latest = connection;
    void connection.closed.then((loss) => {
      this.current = this.replace(loss);
      this.current.catch(() => this.setStatus('closed'));
    });
    return connection;
  }

  private async replace(loss: DaemonError): Promise<Connection> {
    const { reconnection } = this;
    if (reconnection === null || this.isClosed) throw loss;
    this.setStatus('reconnecting');
    const deadline = Date.now() + reconnection.patienceMs;
    for (let delay = RETRY_MS.first; ; delay = Math.min(2 * delay, RETRY_MS.longest)) {
      // Uneven, so that the clients of a restarted daemon do not all come at once.
      await this.wait(delay * (0.5 + Math.random() / 2));
      if (this.isClosed) throw loss;
      try {
        const connection = await reconnection.open();
        if (this.isClosed) connection.close();
        this.watch(connection);
        this.setStatus('connected');
        return connection;
      } catch (error) {
        if (Date.now() >= deadline) throw error;
      }
    }
  }

  private wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.endWait = () => resolve(clearTimeout(timer));
    });
  }

  private setStatus(status: ConnectionStatus): void {
    if (this.isClosed) return;
    this.status.next(status);
    if (status === 'closed') this.status.complete();
  }
}
