import { STALL, to, type Protocol } from './transition-table.js';

/**
 * I: no private copy. S: shared. O: one owner, in E or M. A busy state is named for where it goes and what
 * it awaits: U for the requester's Unblock, D for the owner's answer, A for acknowledgements.
 */
export enum DirectoryState {
  I,
  S,
  O,
  S_U,
  O_U,
  S_UD,
  S_D,
  I_A,
  I_D,
}

export enum DirectoryEvent {
  GetS,
  GetM,
  /** A GetM from a sharer. */
  Upgrade,
  PutOwnerClean,
  PutOwnerDirty,
  PutSharer,
  PutLastSharer,
  /** A Put from a core that has lost the line since. */
  PutStale,
  /** An inclusive LLC has evicted the line. */
  Recall,
  /** Any of the above while the line is busy. */
  LaterRequest,
  Unblock,
  OwnerData,
  OwnerAck,
  InvAck,
  LastInvAck,
  /** Memory has cancelled the read that was to supply a prefetch. */
  Dropped,
}

export enum DirectoryAction {
  supplyShared,
  supplyExclusive,
  supplyModified,
  grant,
  invalidateOthers,
  forwardGetS,
  forwardGetM,
  recallSharers,
  recallOwner,
  sendPutAck,
  sendDropped,
  addSharer,
  removeSharer,
  demoteOwner,
  setOwner,
  countAck,
  writeToLlc,
  writeToMemory,
}

const { I, S, O, S_U, O_U, S_UD, S_D, I_A, I_D } = DirectoryState;
const On = DirectoryEvent;
const Do = DirectoryAction;

const busy = { [On.LaterRequest]: STALL } as const;

export type DirectoryProtocol = Protocol<DirectoryState, DirectoryEvent, DirectoryAction>;

/** MESI at the directory. Requesters collect their own invalidation acknowledgements. */
export const directoryProtocol: DirectoryProtocol = {
  name: 'directory',
  states: DirectoryState,
  events: DirectoryEvent,
  actions: DirectoryAction,
  rules: {
    [I]: {
      [On.GetS]: to(O_U, Do.supplyExclusive, Do.setOwner),
      [On.GetM]: to(O_U, Do.supplyModified, Do.setOwner),
      [On.PutStale]: to(I, Do.sendPutAck),
      [On.Recall]: to(I),
    },
    [S]: {
      [On.GetS]: to(S_U, Do.supplyShared, Do.addSharer),
      [On.GetM]: to(O_U, Do.invalidateOthers, Do.supplyModified, Do.setOwner),
      [On.Upgrade]: to(O_U, Do.invalidateOthers, Do.grant, Do.setOwner),
      [On.PutSharer]: to(S, Do.removeSharer, Do.sendPutAck),
      [On.PutLastSharer]: to(I, Do.sendPutAck),
      [On.PutStale]: to(S, Do.sendPutAck),
      [On.Recall]: to(I_A, Do.recallSharers),
    },
    [O]: {
      [On.GetS]: to(S_UD, Do.forwardGetS, Do.demoteOwner, Do.addSharer),
      [On.GetM]: to(O_U, Do.forwardGetM, Do.setOwner),
      [On.PutOwnerClean]: to(I, Do.sendPutAck),
      [On.PutOwnerDirty]: to(I, Do.writeToLlc, Do.sendPutAck),
      [On.PutStale]: to(O, Do.sendPutAck),
      [On.Recall]: to(I_D, Do.recallOwner),
    },
    [S_U]: { ...busy, [On.Unblock]: to(S), [On.Dropped]: to(S, Do.removeSharer, Do.sendDropped) },
    [O_U]: { ...busy, [On.Unblock]: to(O), [On.Dropped]: to(I, Do.sendDropped) },
    [S_UD]: {
      ...busy,
      [On.Unblock]: to(S_D),
      [On.OwnerData]: to(S_U, Do.writeToLlc),
      [On.OwnerAck]: to(S_U),
    },
    [S_D]: { ...busy, [On.OwnerData]: to(S, Do.writeToLlc), [On.OwnerAck]: to(S) },
    [I_A]: { ...busy, [On.InvAck]: to(I_A, Do.countAck), [On.LastInvAck]: to(I) },
    [I_D]: { ...busy, [On.OwnerData]: to(I, Do.writeToMemory), [On.OwnerAck]: to(I) },
  },
};
