import { STALL, to, type Protocol } from './transition-table.js';

/**
 * The state of a line in one core's private caches, taken together. A transient state is named for where
 * it came from, where it goes, and what it awaits: A for acknowledgements, D for data or the grant.
 */
export enum CacheState {
  I,
  S,
  E,
  M,
  IS_D,
  IM_AD,
  IM_A,
  SM_AD,
  SM_A,
  MI_A,
  EI_A,
  SI_A,
  II_A,
}

export enum CacheEvent {
  Load,
  Store,
  /** The core's last copy has been evicted. */
  Replace,
  Inv,
  FwdGetS,
  FwdGetM,
  Recall,
  PutAck,
  DataShared,
  DataExclusive,
  /** Data, or the grant of an upgrade, with every acknowledgement in. */
  Ownership,
  /** The same, with acknowledgements still to come. */
  EarlyOwnership,
  InvAck,
  LastInvAck,
  /** Memory has cancelled the prefetch. */
  Dropped,
}

export enum CacheAction {
  serve,
  sendGetS,
  sendGetM,
  sendPutS,
  sendPutE,
  sendPutM,
  sendInvAck,
  shareWithRequester,
  passToRequester,
  sendOwnerData,
  sendOwnerAck,
  sendUnblock,
  takeData,
  countAck,
  invalidate,
  downgrade,
  fill,
  refuse,
}

const { I, S, E, M, IS_D, IM_AD, IM_A, SM_AD, SM_A, MI_A, EI_A, SI_A, II_A } = CacheState;
const On = CacheEvent;
const Do = CacheAction;

const requestsStall = { [On.Load]: STALL, [On.Store]: STALL } as const;

export type CacheProtocol = Protocol<CacheState, CacheEvent, CacheAction>;

/**
 * MESI at the caches. The directory handles one request for a line at a time, until the requester's
 * Unblock, and every eviction is acknowledged; so no order of messages is relied on.
 */
export const cacheProtocol: CacheProtocol = {
  name: 'cache controller',
  states: CacheState,
  events: CacheEvent,
  actions: CacheAction,
  rules: {
    [I]: {
      [On.Load]: to(IS_D, Do.sendGetS),
      [On.Store]: to(IM_AD, Do.sendGetM),
    },
    [S]: {
      [On.Load]: to(S, Do.serve),
      [On.Store]: to(SM_AD, Do.sendGetM),
      [On.Replace]: to(SI_A, Do.sendPutS),
      [On.Inv]: to(I, Do.invalidate, Do.sendInvAck),
    },
    [E]: {
      [On.Load]: to(E, Do.serve),
      [On.Store]: to(M, Do.serve),
      [On.Replace]: to(EI_A, Do.sendPutE),
      [On.FwdGetS]: to(S, Do.downgrade, Do.shareWithRequester, Do.sendOwnerAck),
      [On.FwdGetM]: to(I, Do.invalidate, Do.passToRequester),
      [On.Recall]: to(I, Do.invalidate, Do.sendOwnerAck),
    },
    [M]: {
      [On.Load]: to(M, Do.serve),
      [On.Store]: to(M, Do.serve),
      [On.Replace]: to(MI_A, Do.sendPutM),
      [On.FwdGetS]: to(S, Do.downgrade, Do.shareWithRequester, Do.sendOwnerData),
      [On.FwdGetM]: to(I, Do.invalidate, Do.passToRequester),
      [On.Recall]: to(I, Do.invalidate, Do.sendOwnerData),
    },
    [IS_D]: {
      ...requestsStall,
      [On.DataShared]: to(S, Do.takeData, Do.sendUnblock, Do.fill),
      [On.DataExclusive]: to(E, Do.takeData, Do.sendUnblock, Do.fill),
      [On.Dropped]: to(I, Do.refuse),
    },
    [IM_AD]: {
      [On.Load]: STALL,
      [On.Ownership]: to(M, Do.takeData, Do.sendUnblock, Do.fill),
      [On.EarlyOwnership]: to(IM_A, Do.takeData),
      [On.InvAck]: to(IM_AD, Do.countAck),
    },
    [IM_A]: {
      [On.Load]: STALL,
      [On.InvAck]: to(IM_A, Do.countAck),
      [On.LastInvAck]: to(M, Do.sendUnblock, Do.fill),
    },
    // An upgrade keeps the data in its own entry, so the caches may drop their copies meanwhile.
    [SM_AD]: {
      [On.Load]: to(SM_AD, Do.serve),
      [On.Replace]: to(SM_AD),
      [On.Inv]: to(IM_AD, Do.invalidate, Do.sendInvAck),
      [On.Ownership]: to(M, Do.takeData, Do.sendUnblock, Do.fill),
      [On.EarlyOwnership]: to(SM_A, Do.takeData),
      [On.InvAck]: to(SM_AD, Do.countAck),
    },
    [SM_A]: {
      [On.Load]: to(SM_A, Do.serve),
      [On.Replace]: to(SM_A),
      [On.InvAck]: to(SM_A, Do.countAck),
      [On.LastInvAck]: to(M, Do.sendUnblock, Do.fill),
    },
    [MI_A]: {
      ...requestsStall,
      [On.FwdGetS]: to(SI_A, Do.shareWithRequester, Do.sendOwnerData),
      [On.FwdGetM]: to(II_A, Do.passToRequester),
      [On.Recall]: to(II_A, Do.sendOwnerData),
      [On.PutAck]: to(I),
    },
    [EI_A]: {
      ...requestsStall,
      [On.FwdGetS]: to(SI_A, Do.shareWithRequester, Do.sendOwnerAck),
      [On.FwdGetM]: to(II_A, Do.passToRequester),
      [On.Recall]: to(II_A, Do.sendOwnerAck),
      [On.PutAck]: to(I),
    },
    [SI_A]: {
      ...requestsStall,
      [On.Inv]: to(II_A, Do.sendInvAck),
      [On.PutAck]: to(I),
    },
    [II_A]: {
      ...requestsStall,
      [On.PutAck]: to(I),
    },
  },
};
