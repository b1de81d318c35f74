import { InvariantError } from '../kernel/errors.js';
import type { Port } from '../kernel/port.js';
import { LineState, type CoherenceObserver } from '../ports/cache.js';
import type { Queues } from '../ports/inspection.js';
import {
  isAwaited,
  MessageKind,
  MessageQueue,
  Origin,
  Supplier,
  type Message,
  type MessagePool,
} from '../ports/message.js';
import { EvictionCause } from '../prefetch/prefetcher.js';
import { CacheAction, CacheEvent, CacheState } from './cache-protocol.js';
import { eventOf, grantOf, stableState } from './cache-terms.js';
import type { Fabric } from './fabric.js';
import type { CoherenceSettings } from './settings.js';
import { Transactions, type Transaction } from './transactions.js';
import { TransitionTable } from './transition-table.js';

/** One of a core's private caches, as the controller sees it. */
export interface PrivateCopies {
  /** Takes `Fill` and `Dropped`. */
  readonly port: Port<Message>;
  stateOf(line: number): LineState;
  /** 0 if absent. */
  versionOf(line: number): number;
  invalidate(line: number, cause: EvictionCause): void;
  downgrade(line: number, version: number): void;
  /** Takes over the state and data of a copy that leaves another cache. False if it has no copy itself. */
  inherit(line: number, state: LineState, version: number): boolean;
}

const enum Limit {
  /** Ends a hold whose core cannot reach its store-conditional, such as behind an instruction miss. */
  HoldCycles = 10_000,
}

/**
 * Speaks the cache side of the protocol for all of one core's private caches. A line's stable state is the
 * greatest among its copies in them; the directory hears only of the first to arrive and the last to leave.
 */
export class CacheController {
  readonly port: Port<Message>;
  readonly table: TransitionTable<CacheState, CacheEvent, CacheAction>;
  observer: CoherenceObserver | null = null;
  private readonly caches: PrivateCopies[] = [];
  private readonly transactions: Transactions;
  private readonly messages: MessagePool;
  private readonly stalled = new MessageQueue();
  private freeWriteBackBuffers: number;
  private heldLine = -1;
  private heldForward: Message | null = null;
  private holds = 0;

  constructor(
    readonly fabric: Fabric,
    readonly core: number,
    settings: CoherenceSettings,
    /** Cycles to look a forwarded line up in the private caches. */
    private readonly snoopLatency: number,
  ) {
    const { context } = fabric;
    this.table = new TransitionTable(fabric.protocols.cache);
    this.transactions = new Transactions(context);
    this.messages = context.messages;
    this.freeWriteBackBuffers = settings.writeBackBuffers;
    this.port = context.bus.addPort(`core${core}.coherence`, (message) => this.receive(message));
    if (fabric.network.attach(this.port, core, 0) !== core)
      throw new InvariantError('cores must attach first');
    fabric.checker?.addCore(this);
  }

  /** Returns the `source` for the cache's requests. */
  addCache(cache: PrivateCopies): number {
    return this.caches.push(cache) - 1;
  }

  portOf(cache: number): Port<Message> {
    return this.caches[cache].port;
  }

  /**
   * Takes a `Read` or `ReadForWrite`, and answers with a `Fill` once the core has the permission, or with
   * `Dropped`. Also takes a `Promote`.
   */
  request(message: Message, delay: number): void {
    if (delay === 0) this.port.deliver(message);
    else this.fabric.context.bus.post(this.port, message, delay);
  }

  /** A cache has evicted a line and no lower private cache took it. */
  copyLeft(line: number, state: LineState, version: number): void {
    for (let i = 0; i < this.caches.length; i++) if (this.caches[i].inherit(line, state, version)) return;
    const eviction = this.messages.take(MessageKind.PutS, line);
    eviction.origin = Origin.WriteBack;
    eviction.core = this.core;
    eviction.pc = 0;
    eviction.offset = 0;
    const transaction = this.transactions.find(line);
    this.apply(transaction?.state ?? stableState(state), CacheEvent.Replace, eviction, transaction, version);
  }

  /** Keeps other cores' requests for a line waiting, so that a load-reserved can reach its store. */
  hold(line: number): void {
    this.endHold();
    this.heldLine = line;
  }

  get holdsLine(): boolean {
    return this.heldLine >= 0;
  }

  endHold(): void {
    this.heldLine = -1;
    if (this.heldForward === null) return;
    this.fabric.context.bus.post(this.port, this.heldForward, 1);
    this.heldForward = null;
  }

  heldState(line: number): LineState {
    let state = LineState.Invalid;
    for (let i = 0; i < this.caches.length; i++) state = Math.max(state, this.caches[i].stateOf(line));
    return state;
  }

  openTransactions(): Readonly<Transaction>[] {
    return [...this.transactions];
  }

  queues(): Queues {
    return {
      'a busy line or a write-back buffer': this.stalled,
      'a store-conditional': this.heldForward === null ? [] : [this.heldForward],
    };
  }

  /** Hits skip the table for speed; checked runs confirm that it would have allowed them. */
  checkHit(line: number, isWrite: boolean): void {
    const state = this.transactions.find(line)?.state ?? stableState(this.heldState(line));
    const transition = this.table.lookUp(state, isWrite ? CacheEvent.Store : CacheEvent.Load, line);
    if (transition?.actions[0] === CacheAction.serve) return;
    this.fabric.checker?.fail(line, `core ${this.core} hits in state ${CacheState[state]}`);
  }

  private receive(message: Message): void {
    const { kind, line } = message;
    if (kind === MessageKind.Timer) {
      if (message.tag === this.holds && this.heldForward !== null) this.endHold();
      return this.messages.release(message);
    }
    if (kind === MessageKind.Promote) {
      this.promote(message, this.transactions.find(line));
      return this.messages.release(message);
    }
    if (line === this.heldLine && kind >= MessageKind.FwdGetS && kind <= MessageKind.Recall) {
      return this.deferForward(message);
    }
    const transaction = this.transactions.find(line);
    if (transaction !== null) {
      this.apply(transaction.state, eventOf(message, transaction), message, transaction, transaction.version);
    } else {
      const state = this.heldState(line);
      if (state === LineState.Invalid && this.freeWriteBackBuffers <= 0 && kind <= MessageKind.ReadForWrite) {
        return this.stalled.push(message);
      }
      const version = state === LineState.Invalid ? 0 : this.newestVersion(line);
      this.apply(stableState(state), eventOf(message, null), message, null, version);
    }
  }

  /** A demand waits for the line. That changes no state, so it is not in the table. */
  private promote(cause: Message, transaction: Transaction | null): void {
    this.stalled.promote(cause.line);
    const request = transaction?.request ?? null;
    if (request === null || isAwaited(request)) return;
    request.isPromoted = true;
    this.sendHome(MessageKind.Promote, cause, 0);
  }

  private deferForward(forward: Message): void {
    this.heldForward = forward;
    const timer = this.messages.take(MessageKind.Timer, forward.line);
    timer.tag = this.holds = (this.holds + 1) | 0;
    this.fabric.context.bus.post(this.port, timer, Limit.HoldCycles);
  }

  private newestVersion(line: number): number {
    if (this.fabric.checker === null) return 0;
    return this.caches.reduce((newest, cache) => Math.max(newest, cache.versionOf(line)), 0);
  }

  private apply(
    state: CacheState,
    event: CacheEvent,
    message: Message,
    current: Transaction | null,
    version: number,
  ): void {
    const transition = this.table.lookUp(state, event, message.line);
    if (transition === null) {
      if (this.fabric.promotes && isAwaited(message)) this.promote(message, current);
      return this.stalled.push(message);
    }
    const { next, actions } = transition;
    const transaction =
      current ?? (next > CacheState.M ? this.transactions.open(message.line, version) : null);
    const ends = transaction !== null && next <= CacheState.M;
    if (ends) this.transactions.close(transaction);
    else if (transaction !== null) transaction.state = next;
    this.freeWriteBackBuffers += Number(state >= CacheState.MI_A) - Number(next >= CacheState.MI_A);

    let kept = false;
    for (let i = 0; i < actions.length; i++) {
      const action = actions[i];
      if (action === CacheAction.serve) this.fill(message, grantOf(next), version, Supplier.L2);
      else if (transaction === null || !this.advance(action, message, transaction, next)) {
        this.answer(action, message, version);
      }
      kept ||= action <= CacheAction.sendGetM;
    }
    if (!kept) this.messages.release(message);
    if (ends) this.retryStalled();
  }

  /** The actions that carry a transaction on. False for any other. */
  private advance(
    action: CacheAction,
    message: Message,
    transaction: Transaction,
    next: CacheState,
  ): boolean {
    switch (action) {
      case CacheAction.sendGetS:
      case CacheAction.sendGetM:
        transaction.request = message;
        message.sentAt = this.fabric.context.bus.now;
        this.sendHome(action === CacheAction.sendGetS ? MessageKind.GetS : MessageKind.GetM, message, 0);
        return true;
      case CacheAction.takeData:
        transaction.acks += message.acks;
        transaction.supplier = message.supplier;
        if (message.kind !== MessageKind.Grant) transaction.version = message.version;
        return true;
      case CacheAction.countAck:
        transaction.acks--;
        return true;
      case CacheAction.fill: {
        const request = transaction.takeRequest();
        this.fabric.checker?.checkGrant(this.core, message.line, grantOf(next));
        const cycles = this.fabric.context.bus.now - request.sentAt;
        this.observer?.gained(this.core, message.line, next === CacheState.M, cycles);
        this.fill(request, grantOf(next), transaction.version, transaction.supplier);
        return true;
      }
      case CacheAction.refuse: {
        const request = transaction.takeRequest();
        request.kind = MessageKind.Dropped;
        this.portOf(request.source).deliver(request);
        return true;
      }
      default:
        return false;
    }
  }

  private answer(action: CacheAction, message: Message, version: number): void {
    switch (action) {
      case CacheAction.sendPutS:
        return this.sendHome(MessageKind.PutS, message, version);
      case CacheAction.sendPutE:
        return this.sendHome(MessageKind.PutE, message, version);
      case CacheAction.sendPutM:
        return this.sendHome(MessageKind.PutM, message, version);
      case CacheAction.sendOwnerData:
        return this.sendHome(MessageKind.OwnerData, message, version);
      case CacheAction.sendOwnerAck:
        return this.sendHome(MessageKind.OwnerAck, message, version);
      case CacheAction.sendUnblock:
        return this.sendHome(MessageKind.Unblock, message, version);
      case CacheAction.sendInvAck:
        return this.sendToRequester(MessageKind.InvAck, message, version);
      case CacheAction.shareWithRequester:
        return this.sendToRequester(MessageKind.DataShared, message, version);
      case CacheAction.passToRequester:
        return this.sendToRequester(MessageKind.DataModified, message, version);
      case CacheAction.invalidate: {
        const cause =
          message.requester < this.fabric.cores ? EvictionCause.Invalidation : EvictionCause.Inclusion;
        for (let i = 0; i < this.caches.length; i++) this.caches[i].invalidate(message.line, cause);
        if (cause === EvictionCause.Invalidation) this.observer?.lost(this.core, message.line);
        return;
      }
      case CacheAction.downgrade:
        for (let i = 0; i < this.caches.length; i++) this.caches[i].downgrade(message.line, version);
        return;
      default:
        throw new InvariantError(`${CacheAction[action]} needs a transaction on line ${message.line}`);
    }
  }

  private sendHome(kind: MessageKind, cause: Message, version: number): void {
    const message = this.messages.derive(kind, cause);
    message.version = version;
    this.fabric.send(message, this.core, this.fabric.homeOf(cause.line), 0);
  }

  private sendToRequester(kind: MessageKind, forward: Message, version: number): void {
    const message = this.messages.derive(kind, forward);
    message.version = version;
    message.acks = 0;
    message.supplier = Supplier.Peer;
    this.fabric.send(message, this.core, forward.requester, this.snoopLatency);
  }

  private fill(request: Message, state: LineState, version: number, supplier: Supplier): void {
    request.kind = MessageKind.Fill;
    request.state = state;
    request.version = version;
    request.supplier = supplier;
    this.portOf(request.source).deliver(request);
  }

  private retryStalled(): void {
    for (let count = this.stalled.length; count > 0; count--) {
      const message = this.stalled.shift();
      if (message !== null) this.receive(message);
    }
  }
}
