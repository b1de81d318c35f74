import { lowestBit } from '../kernel/bits.js';
import { InvariantError } from '../kernel/errors.js';
import type { Queues } from '../ports/inspection.js';
import {
  isAwaited,
  MessageKind,
  MessageQueue,
  Supplier,
  type Message,
  type MessagePool,
} from '../ports/message.js';
import { DirectoryAction, DirectoryEvent, DirectoryState } from './directory-protocol.js';
import { DirectoryStore } from './directory-store.js';
import type { Fabric } from './fabric.js';
import { TransitionTable } from './transition-table.js';

/** The LLC bank beside a directory slice: where data comes from and goes to. */
export interface HomeStorage {
  readonly latency: number;
  /** False if the line is absent and no MSHR can take it. */
  canSupply(line: number): boolean;
  /** Sends `reply` to its `destination` once the data is there. */
  supply(reply: Message): void;
  /** A demand now waits for the line, which may be on its way from memory as a prefetch. */
  promote(line: number): void;
  /** Counts a request that needs no data from the bank. */
  bypassed(request: Message): void;
  writeToLlc(message: Message): void;
  writeToMemory(line: number, version: number, core: number): void;
  contains(line: number): boolean;
}

export interface DirectoryEntry {
  state: DirectoryState;
  owner: number | null;
  sharers: number[];
}

/** One bank's slice of the directory. */
export class Directory {
  readonly table: TransitionTable<DirectoryState, DirectoryEvent, DirectoryAction>;
  private readonly store = new DirectoryStore();
  private readonly messages: MessagePool;
  /** Requests for busy lines. They keep their slots in the bank's queue. */
  private readonly stalled = new MessageQueue();
  /** Requests that found no free MSHR. */
  private readonly starved = new MessageQueue();

  constructor(
    private readonly fabric: Fabric,
    private readonly endpoint: number,
    private readonly storage: HomeStorage,
  ) {
    this.table = new TransitionTable(fabric.protocols.directory);
    this.messages = fabric.context.messages;
  }

  /** Whether some core holds the line, or is about to. */
  tracks(line: number): boolean {
    return this.store.has(line);
  }

  entryOf(line: number): DirectoryEntry {
    const { store } = this;
    const entry = store.find(line);
    if (entry < 0) return { state: DirectoryState.I, owner: null, sharers: [] };
    const state = store.state(entry);
    const isOwned =
      state === DirectoryState.O || state === DirectoryState.O_U || state === DirectoryState.I_D;
    const cores = Array.from({ length: this.fabric.cores }, (_, core) => core);
    return {
      state,
      owner: isOwned ? store.owner(entry) : null,
      sharers: cores.filter((core) => store.isSharer(entry, core)),
    };
  }

  queues(): Queues {
    return { 'a busy line': this.stalled, 'an MSHR': this.starved };
  }

  /** Takes a request, a response, or the bank's own `Recall` or `Dropped`. */
  receive(message: Message): void {
    const { line } = message;
    const isResponse = message.kind >= MessageKind.DataShared;
    const state = this.present(message);
    if (isResponse && state <= DirectoryState.O) this.retryStalled(line);
  }

  /** Gives the line's prefetches the rank of a demand, wherever in the bank they wait. */
  promote(line: number): void {
    this.stalled.promote(line);
    this.starved.promote(line);
    this.storage.promote(line);
  }

  mshrFreed(): void {
    for (let count = this.starved.length; count > 0; count--) {
      const message = this.starved.shift();
      if (message !== null) this.present(message);
    }
  }

  /** Returns the line's state afterwards. */
  private present(message: Message): DirectoryState {
    const { store } = this;
    const { line, kind } = message;
    const entry = store.open(line);
    let state = store.state(entry);
    const transition = this.table.lookUp(state, this.eventOf(message, entry, state), line);
    if (transition === null) {
      this.fabric.counters.stalledRequests++;
      if (this.fabric.promotes && kind <= MessageKind.GetM && isAwaited(message)) this.promote(line);
      this.stalled.push(message);
    } else if (kind === MessageKind.Recall && this.storage.contains(line)) {
      // The line came back while its recall waited.
      this.messages.release(message);
    } else if (needsData(transition.actions) && !this.storage.canSupply(line)) {
      this.starved.push(message);
    } else {
      const { actions } = transition;
      message.acks = 0;
      for (let i = 0; i < actions.length; i++) this.perform(actions[i], message, entry);
      store.setState(entry, (state = transition.next));
      this.messages.release(message);
      if (kind <= MessageKind.PutM) this.fabric.network.releaseRequest(this.endpoint);
    }
    if (state === DirectoryState.I) store.remove(entry);
    return state;
  }

  /** Presents the line's waiting requests in arrival order, until one makes it busy again. */
  private retryStalled(line: number): void {
    let isBusy = false;
    for (let count = this.stalled.length; count > 0; count--) {
      const message = this.stalled.shift();
      if (message === null) return;
      if (isBusy || message.line !== line) this.stalled.push(message);
      else isBusy = this.present(message) > DirectoryState.O;
    }
  }

  private eventOf({ kind, source }: Message, entry: number, state: DirectoryState): DirectoryEvent {
    const { store } = this;
    if (kind <= MessageKind.Recall && state > DirectoryState.O) return DirectoryEvent.LaterRequest;
    switch (kind) {
      case MessageKind.GetS:
        return DirectoryEvent.GetS;
      case MessageKind.GetM:
        return store.isSharer(entry, source) ? DirectoryEvent.Upgrade : DirectoryEvent.GetM;
      case MessageKind.PutS:
      case MessageKind.PutE:
      case MessageKind.PutM:
        if (state === DirectoryState.O && store.owner(entry) === source) {
          return kind === MessageKind.PutM ? DirectoryEvent.PutOwnerDirty : DirectoryEvent.PutOwnerClean;
        }
        if (!store.isSharer(entry, source)) return DirectoryEvent.PutStale;
        return store.isOnlySharer(entry, source) ? DirectoryEvent.PutLastSharer : DirectoryEvent.PutSharer;
      case MessageKind.Recall:
        return DirectoryEvent.Recall;
      case MessageKind.Unblock:
        return DirectoryEvent.Unblock;
      case MessageKind.OwnerData:
        return DirectoryEvent.OwnerData;
      case MessageKind.OwnerAck:
        return DirectoryEvent.OwnerAck;
      case MessageKind.InvAck:
        return store.acks(entry) === 1 ? DirectoryEvent.LastInvAck : DirectoryEvent.InvAck;
      case MessageKind.Dropped:
        return DirectoryEvent.Dropped;
      default:
        throw new InvariantError(`a directory received a message of kind ${kind}`);
    }
  }

  private perform(action: DirectoryAction, message: Message, entry: number): void {
    const { store, storage } = this;
    const { counters } = this.fabric;
    switch (action) {
      case DirectoryAction.supplyShared:
        return storage.supply(this.reply(MessageKind.DataShared, message));
      case DirectoryAction.supplyExclusive:
        return storage.supply(this.reply(MessageKind.DataExclusive, message));
      case DirectoryAction.supplyModified:
        return storage.supply(this.reply(MessageKind.DataModified, message));
      case DirectoryAction.grant:
        counters.upgrades++;
        storage.bypassed(message);
        return this.send(this.reply(MessageKind.Grant, message), message.source);
      case DirectoryAction.invalidateOthers:
        store.removeSharer(entry, message.source);
        message.acks = this.invalidateSharers(message, entry);
        counters.invalidations += message.acks;
        return;
      case DirectoryAction.forwardGetS:
        counters.downgrades++;
        storage.bypassed(message);
        return this.forward(MessageKind.FwdGetS, message, store.owner(entry));
      case DirectoryAction.forwardGetM:
        counters.invalidations++;
        storage.bypassed(message);
        return this.forward(MessageKind.FwdGetM, message, store.owner(entry));
      case DirectoryAction.recallSharers:
        store.setAcks(entry, this.invalidateSharers(message, entry));
        counters.recalls += store.acks(entry);
        return;
      case DirectoryAction.recallOwner:
        counters.recalls++;
        return this.forward(MessageKind.Recall, message, store.owner(entry));
      case DirectoryAction.sendPutAck:
        return this.send(this.messages.derive(MessageKind.PutAck, message), message.source);
      case DirectoryAction.sendDropped:
        return this.send(this.messages.derive(MessageKind.Dropped, message), message.source);
      case DirectoryAction.addSharer:
        return store.addSharer(entry, message.source);
      case DirectoryAction.removeSharer:
        return store.removeSharer(entry, message.source);
      case DirectoryAction.demoteOwner:
        return store.addSharer(entry, store.owner(entry));
      case DirectoryAction.setOwner:
        return store.setOwner(entry, message.source);
      case DirectoryAction.countAck:
        return store.setAcks(entry, store.acks(entry) - 1);
      case DirectoryAction.writeToLlc:
        return storage.writeToLlc(message);
      case DirectoryAction.writeToMemory:
        return storage.writeToMemory(message.line, message.version, message.core);
    }
  }

  private reply(kind: MessageKind, request: Message): Message {
    const reply = this.messages.derive(kind, request);
    reply.destination = request.source;
    reply.acks = request.acks;
    reply.supplier = request.acks > 0 || kind === MessageKind.Grant ? Supplier.Peer : Supplier.Llc;
    return reply;
  }

  /** Returns how many there are. */
  private invalidateSharers(request: Message, entry: number): number {
    let count = 0;
    for (let half = 0; half < 2; half++) {
      for (let bits = this.store.sharers(entry, half); bits !== 0; bits &= bits - 1, count++) {
        this.forward(MessageKind.Inv, request, half * 32 + lowestBit(bits));
      }
    }
    return count;
  }

  private forward(kind: MessageKind, request: Message, core: number): void {
    const forward = this.messages.derive(kind, request);
    forward.requester = request.source;
    this.send(forward, core);
  }

  private send(message: Message, core: number): void {
    this.fabric.send(message, this.endpoint, core, this.storage.latency);
  }
}

function needsData(actions: readonly DirectoryAction[]): boolean {
  for (let i = 0; i < actions.length; i++) if (actions[i] <= DirectoryAction.supplyModified) return true;
  return false;
}
