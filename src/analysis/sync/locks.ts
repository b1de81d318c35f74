import { Probe } from '../../kernel/probe.js';
import {
  addTo,
  countIn,
  Limit,
  removeAt,
  newTally,
  type Actor,
  type Ledger,
  type Request,
  type Tally,
} from './ledger.js';
import type { TimelineRecorder } from './timeline.js';

type LockCounters = Record<
  | 'acquisitions'
  | 'contended'
  | 'waitCycles'
  | 'holdCycles'
  | 'handOffs'
  | 'handOffCycles'
  | 'overtakes'
  | 'overlaps',
  number
>;

export interface Holder {
  thread: number;
  isShared: boolean;
  since: number;
  pc: number;
}

export interface Lock {
  address: number;
  /** A word that inference watches is `suspected` until it has been taken and given back. */
  evidence: 'marked' | 'suspected' | 'inferred' | 'refuted';
  holders: Holder[];
  waiters: Actor[];
  /** The release that left it free; `order` is 0 once it has been taken again. */
  release: { order: number; cycle: number; thread: number };
  counters: LockCounters;

  shared: number;
  contended: number;
  overtakes: number;
  overlaps: number;
  wait: Tally;
  hold: Tally;
  handOff: Tally;
  waitsByThread: Map<number, Tally>;
  sites: Map<number, number>;
}

export interface Acquisition {
  lock: Lock;
  actor: Actor;
}

/** The holders that keep a request waiting. */
export function blockersOf({ holders }: Lock, { isShared }: Request): Holder[] {
  return isShared ? holders.filter((holder) => !holder.isShared) : holders;
}

/** Who holds and who wants each lock, at all times; and the figures of the measured region. */
export class LockBook {
  readonly locks = new Map<number, Lock>();
  readonly acquisitions = new Probe<Acquisition>();

  constructor(
    private readonly ledger: Ledger,
    private readonly timeline: TimelineRecorder | null,
  ) {}

  /** Finds or adds a lock; null if there is no room. */
  open(address: number, evidence: Lock['evidence']): Lock | null {
    const known = this.locks.get(address);
    if (known !== undefined) return known;
    if (this.locks.size === Limit.Objects) {
      if (this.ledger.isMeasuring) this.ledger.untracked++;
      return null;
    }
    const zeros = {
      acquisitions: 0,
      contended: 0,
      waitCycles: 0,
      holdCycles: 0,
      handOffs: 0,
      handOffCycles: 0,
      overtakes: 0,
      overlaps: 0,
    };
    const lock: Lock = {
      address,
      evidence,
      holders: [],
      waiters: [],
      release: { order: 0, cycle: 0, thread: 0 },
      counters: this.ledger.countersFor('lock', address, zeros),
      shared: 0,
      contended: 0,
      overtakes: 0,
      overlaps: 0,
      wait: newTally(),
      hold: newTally(),
      handOff: newTally(),
      waitsByThread: new Map(),
      sites: new Map(),
    };
    this.locks.set(address, lock);
    return lock;
  }

  request(actor: Actor, lock: Lock, isShared: boolean, pc: number): Request {
    this.withdraw(actor);
    lock.waiters.push(actor);
    return (actor.request = this.newRequest(lock, isShared, pc));
  }

  /**
   * Marks of different cores may retire in another order than their atomics took effect, so the place is
   * that of the thread's latest atomic.
   */
  takePlace({ request, latestAtomic }: Actor): void {
    if (request === null) return;
    request.queueOrder = latestAtomic > request.order ? latestAtomic : this.ledger.nextOrder();
  }

  withdraw(actor: Actor): void {
    if (actor.request === null) return;
    const waiters = this.locks.get(actor.request.lock)?.waiters;
    if (waiters !== undefined) removeAt(waiters, waiters.indexOf(actor));
    actor.request = null;
  }

  acquire(actor: Actor, lock: Lock, isShared: boolean, pc: number): void {
    const { ledger } = this;
    const { counters, release } = lock;
    const request =
      actor.request?.lock === lock.address ? actor.request : this.newRequest(lock, isShared, pc);
    this.withdraw(actor);

    const overtakes = Number(this.passWaiters(lock, request));
    const overlaps = Number(
      lock.holders.length > 0 && blockersOf(lock, request).some(({ thread }) => thread !== actor.index),
    );
    const isHandOff = release.order > request.order;
    const contended = Number(request.isContended || isHandOff);
    const wait = ledger.cyclesSince(request.since);
    const handOff = isHandOff ? ledger.cyclesSince(release.cycle) : 0;
    release.order = 0;
    if (actor.holds.length < Limit.Nesting && lock.holders.length < Limit.Objects) {
      lock.holders.push({ thread: actor.index, isShared, since: ledger.now, pc: request.pc });
      actor.holds.push(lock.address);
    }

    if (this.acquisitions.active) this.acquisitions.emit({ lock, actor });
    counters.acquisitions++;
    counters.contended += contended;
    counters.waitCycles += wait;
    counters.handOffs += Number(isHandOff);
    counters.handOffCycles += handOff;
    counters.overtakes += overtakes;
    counters.overlaps += overlaps;
    if (!ledger.isMeasuring) return;
    lock.shared += Number(isShared);
    lock.contended += contended;
    lock.overtakes += overtakes;
    lock.overlaps += overlaps;
    addTo(lock.wait, wait);
    countIn(lock.sites, request.pc, Limit.Sites);
    const { waitsByThread } = lock;
    if (!waitsByThread.has(actor.index) && waitsByThread.size < Limit.Threads)
      waitsByThread.set(actor.index, newTally());
    const own = waitsByThread.get(actor.index);
    if (own !== undefined) addTo(own, wait);
    if (!isHandOff) return;
    addTo(lock.handOff, handOff);
    this.timeline?.handOff(lock.address, release.thread, ledger.now - handOff, actor.index);
  }

  /** A thread that does not hold the lock releases it for whoever does. */
  release(actor: Actor, lock: Lock): void {
    const { ledger } = this;
    const own = lock.holders.findLastIndex(({ thread }) => thread === actor.index);
    const holder = this.dropHolder(lock, Math.max(0, own));
    if (holder === undefined) return;
    const cycles = ledger.cyclesSince(holder.since);
    lock.counters.holdCycles += cycles;
    if (ledger.isMeasuring) addTo(lock.hold, cycles);
    if (lock.holders.length > 0) return;
    lock.release.order = ledger.nextOrder();
    lock.release.cycle = ledger.now;
    lock.release.thread = actor.index;
  }

  /** Ends a hold without counting it. */
  dropHolder(lock: Lock, position: number): Holder | undefined {
    if (lock.holders.length === 0) return undefined;
    const holder = lock.holders[position];
    removeAt(lock.holders, position);
    const holds = this.ledger.actors.get(holder.thread)?.holds;
    if (holds !== undefined) removeAt(holds, holds.lastIndexOf(lock.address));
    return holder;
  }

  private newRequest(lock: Lock, isShared: boolean, pc: number): Request {
    const { ledger } = this;
    const request = {
      lock: lock.address,
      isShared,
      since: ledger.now,
      order: ledger.nextOrder(),
      queueOrder: 0,
      isContended: false,
      pc,
    };
    request.isContended = blockersOf(lock, request).length > 0;
    return request;
  }

  /** Notes that a grant keeps others waiting, and returns whether any of them had arrived earlier. */
  private passWaiters({ waiters }: Lock, granted: Request): boolean {
    let overtakes = false;
    for (const { request } of waiters) {
      if (request === null || (request.isShared && granted.isShared)) continue;
      request.isContended = true;
      if (granted.queueOrder === 0) overtakes ||= request.order < granted.order;
      else overtakes ||= request.queueOrder > 0 && request.queueOrder < granted.queueOrder;
    }
    return overtakes;
  }
}
