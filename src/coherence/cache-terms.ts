// From what caches and messages say to the states and events of the cache protocol, and back.
import { InvariantError } from '../kernel/errors.js';
import { LineState } from '../ports/cache.js';
import { MessageKind, type Message } from '../ports/message.js';
import { CacheEvent, CacheState } from './cache-protocol.js';
import type { Transaction } from './transactions.js';

export function stableState(state: LineState): CacheState {
  // The first four cache states are numbered as the line states are.
  return state as number as CacheState;
}

export function grantOf(state: CacheState): LineState {
  return state <= CacheState.M ? (state as number as LineState) : LineState.Shared;
}

export function eventOf(message: Message, transaction: Transaction | null): CacheEvent {
  switch (message.kind) {
    case MessageKind.Read:
      return CacheEvent.Load;
    case MessageKind.ReadForWrite:
      return CacheEvent.Store;
    case MessageKind.Inv:
      return CacheEvent.Inv;
    case MessageKind.FwdGetS:
      return CacheEvent.FwdGetS;
    case MessageKind.FwdGetM:
      return CacheEvent.FwdGetM;
    case MessageKind.Recall:
      return CacheEvent.Recall;
    case MessageKind.PutAck:
      return CacheEvent.PutAck;
    case MessageKind.DataShared:
      return CacheEvent.DataShared;
    case MessageKind.DataExclusive:
      return CacheEvent.DataExclusive;
    case MessageKind.DataModified:
    case MessageKind.Grant:
      return message.acks + (transaction?.acks ?? 0) === 0 ? CacheEvent.Ownership : CacheEvent.EarlyOwnership;
    case MessageKind.InvAck:
      return transaction?.acks === 1 ? CacheEvent.LastInvAck : CacheEvent.InvAck;
    case MessageKind.Dropped:
      return CacheEvent.Dropped;
    default:
      throw new InvariantError(`a cache controller received a message of kind ${message.kind}`);
  }
}
