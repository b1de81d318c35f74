import { MessageKind, Origin, type Message } from '../../../ports/message.js';

export const KIND_NAMES = {
  [MessageKind.Read]: 'Read',
  [MessageKind.ReadForWrite]: 'ReadForWrite',
  [MessageKind.Fill]: 'Fill',
  [MessageKind.GetS]: 'GetS',
  [MessageKind.GetM]: 'GetM',
  [MessageKind.PutS]: 'PutS',
  [MessageKind.PutE]: 'PutE',
  [MessageKind.PutM]: 'PutM',
  [MessageKind.Promote]: 'Promote',
  [MessageKind.PrefetchHint]: 'PrefetchHint',
  [MessageKind.Inv]: 'Inv',
  [MessageKind.FwdGetS]: 'FwdGetS',
  [MessageKind.FwdGetM]: 'FwdGetM',
  [MessageKind.Recall]: 'Recall',
  [MessageKind.PutAck]: 'PutAck',
  [MessageKind.DataShared]: 'DataShared',
  [MessageKind.DataExclusive]: 'DataExclusive',
  [MessageKind.DataModified]: 'DataModified',
  [MessageKind.Grant]: 'Grant',
  [MessageKind.InvAck]: 'InvAck',
  [MessageKind.Unblock]: 'Unblock',
  [MessageKind.OwnerData]: 'OwnerData',
  [MessageKind.OwnerAck]: 'OwnerAck',
  [MessageKind.Dropped]: 'Dropped',
  [MessageKind.MemoryRead]: 'MemoryRead',
  [MessageKind.MemoryWrite]: 'MemoryWrite',
  [MessageKind.MemoryData]: 'MemoryData',
  [MessageKind.Packet]: 'Packet',
  [MessageKind.Timer]: 'Timer',
} satisfies Record<MessageKind, string>;

export const ORIGIN_NAMES = {
  [Origin.Fetch]: 'Fetch',
  [Origin.Load]: 'Load',
  [Origin.Store]: 'Store',
  [Origin.Atomic]: 'Atomic',
  [Origin.PageWalk]: 'PageWalk',
  [Origin.Prefetch]: 'Prefetch',
  [Origin.WriteBack]: 'WriteBack',
} satisfies Record<Origin, string>;

/** By `LineState`. */
export const STATE_NAMES = ['Invalid', 'Shared', 'Exclusive', 'Modified'];

/** By `Supplier`. */
const SUPPLIERS = ['the L1', 'the L2', 'the LLC', 'another core', 'memory'];

/** Endpoints from `cores` on are banks. */
export function detailOf(message: Readonly<Message>, cores: number): string {
  const { kind, acks, requester, supplier } = message;
  const awaited = acks === 1 ? '1 acknowledgement' : `${acks} acknowledgements`;
  switch (kind) {
    case MessageKind.Fill:
      return `${STATE_NAMES[message.state]}, from ${SUPPLIERS[supplier]}`;
    case MessageKind.Inv:
    case MessageKind.FwdGetS:
    case MessageKind.FwdGetM:
      return requester < cores ? `answer to core ${requester}` : 'the LLC has evicted the line';
    case MessageKind.Recall:
      return 'the LLC has evicted the line';
    case MessageKind.DataModified:
    case MessageKind.Grant:
      return acks === 0 ? '' : `collect ${awaited}`;
    case MessageKind.Packet:
      return `${message.bytes} bytes`;
    default:
      return '';
  }
}
