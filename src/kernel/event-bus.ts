import { lowestBit } from './bits.js';
import { InvariantError } from './errors.js';
import { FarEvents } from './far-events.js';
import { Port } from './port.js';

/** The fields that the queue needs in an event. An event is in one list at a time. */
export interface Queued<E> {
  next: E | null;
  port: number;
}

/** What `tick` returns to sleep until something calls `wake`. */
export const enum Tick {
  Sleep = 0,
  NextCycle = 1,
}

export interface Ticker {
  /**
   * Does one cycle's work, and returns the cycles until the next tick or `Tick.Sleep`. Runs at most once
   * a cycle. Wake-ups are never cancelled, so a tick with nothing to do must be harmless.
   */
  tick(): number;
}

const enum Wheel {
  Slots = 1024,
  Mask = 1023,
  MaxTickers = 1024,
}

class Vacancy implements Ticker {
  tick(): number {
    return Tick.Sleep;
  }
}

/**
 * The clock and the priority queue: a timing wheel, with a heap for far events.
 * A cycle has three phases: events in the order posted; tickers in the order added; events that the
 * tickers posted for this same cycle.
 */
export class EventBus<E extends Queued<E>> {
  /** The cycle being simulated; between calls of `runUntil`, the first one not yet simulated. */
  now = 0;
  readonly ports: Port<E>[] = [];
  private readonly tickers: Ticker[] = [];
  private readonly heads = new Array<E | null>(Wheel.Slots).fill(null);
  private readonly tails = new Array<E | null>(Wheel.Slots).fill(null);
  /** One bit a ticker and slot, indexed by (ticker / 32, slot). */
  private readonly due = new Int32Array((Wheel.MaxTickers / 32) * Wheel.Slots);
  /** For each slot, which of its words in `due` are not zero. */
  private readonly dueWords = new Int32Array(Wheel.Slots);
  private readonly busySlots = new Int32Array(Wheel.Slots / 32);
  private readonly far = new FarEvents<E>();
  /** Tickers up to this one have had their turn in this cycle. */
  private ticked = -1;
  private interrupted = false;

  addPort(name: string, receive: (event: E) => void): Port<E> {
    const port = new Port(this.ports.length, name, receive);
    this.ports.push(port);
    return port;
  }

  /** Returns the id for `wake`. A ticker starts asleep. */
  addTicker(ticker: Ticker): number {
    if (this.tickers.length === Wheel.MaxTickers) throw new InvariantError('too many clocked components');
    return this.tickers.push(ticker) - 1;
  }

  /** Keeps a turn in the cycle for a ticker that may be made later. Returns the id for `assignTicker`. */
  reserveTicker(): number {
    return this.addTicker(new Vacancy());
  }

  /** Gives a turn to `ticker`, along with any wake-ups that its last holder had asked for. */
  assignTicker(id: number, ticker: Ticker): void {
    this.tickers[id] = ticker;
  }

  /** Delivers `event` after `delay` whole cycles. The port's owner then owns the event. */
  post(port: Port<E>, event: E, delay: number): void {
    event.port = port.id;
    event.next = null;
    if (delay >= Wheel.Slots) return this.far.push(this.now + delay, event, -1);
    const slot = (this.now + delay) & Wheel.Mask;
    const tail = this.tails[slot];
    if (tail === null) this.heads[slot] = event;
    else tail.next = event;
    this.tails[slot] = event;
    this.busySlots[slot >> 5] |= 1 << slot;
  }

  /** Ticks `ticker` after `delay` cycles. 0 means this cycle, or the next if its turn has passed. */
  wake(ticker: number, delay: number): void {
    if (delay >= Wheel.Slots) return this.far.push(this.now + delay, null, ticker);
    if (delay === 0 && ticker <= this.ticked) delay = 1;
    const slot = (this.now + delay) & Wheel.Mask;
    const word = ticker >> 5;
    this.due[word * Wheel.Slots + slot] |= 1 << ticker;
    this.dueWords[slot] |= 1 << word;
    this.busySlots[slot >> 5] |= 1 << slot;
  }

  /** Makes `runUntil` return at the end of the current cycle. */
  interrupt(): void {
    this.interrupted = true;
  }

  /** Simulates the cycles before `limit`, jumping over empty ones. Returns false if nothing is pending. */
  readonly runUntil = (limit: number): boolean => {
    this.interrupted = false;
    while (this.now < limit && !this.interrupted) {
      const slot = this.now & Wheel.Mask;
      const farDue = this.far.nextCycle === this.now;
      if (farDue) this.admitFarEvents();
      if (farDue || (this.busySlots[slot >> 5] & (1 << slot)) !== 0) {
        this.runCycle(slot);
        this.now++;
        continue;
      }
      const gap = this.gapToBusySlot(slot);
      if (gap > 0 && this.now + gap <= limit && this.now + gap <= this.far.nextCycle) this.now += gap;
      else if (gap === 0 && this.far.nextCycle === Infinity) return false;
      else this.jumpTo(Math.min(limit, this.far.nextCycle));
    }
    return true;
  };

  /** As `runUntil`, but asks `mustStop` after every cycle in which something has happened. */
  runWatched(limit: number, mustStop: () => boolean): boolean {
    do {
      if (!this.runUntil(Math.min(limit, this.nextBusyCycle() + 1))) return false;
    } while (!mustStop() && !this.interrupted && this.now < limit);
    return true;
  }

  private nextBusyCycle(): number {
    const slot = this.now & Wheel.Mask;
    if ((this.busySlots[slot >> 5] & (1 << slot)) !== 0) return this.now;
    return Math.min(this.now + (this.gapToBusySlot(slot) || Infinity), this.far.nextCycle);
  }

  private jumpTo(cycle: number): void {
    // Keeps `now` a small integer for as long as it fits, which V8 handles faster than a double.
    this.now = cycle <= 0x7fffffff ? cycle | 0 : cycle;
  }

  private readonly runCycle = (slot: number): void => {
    if (this.heads[slot] !== null) this.deliverEvents(slot);
    const { due, dueWords } = this;
    while (dueWords[slot] !== 0) {
      const word = lowestBit(dueWords[slot]);
      const index = word * Wheel.Slots + slot;
      while (due[index] !== 0) {
        const ticker = (word << 5) | lowestBit(due[index]);
        due[index] &= due[index] - 1;
        this.ticked = ticker;
        const delay = this.tickers[ticker].tick();
        if (delay > 0) this.wake(ticker, delay);
      }
      dueWords[slot] &= ~(1 << word);
    }
    this.ticked = Wheel.MaxTickers;
    if (this.heads[slot] !== null) this.deliverEvents(slot);
    this.ticked = -1;
    this.busySlots[slot >> 5] &= ~(1 << slot);
  };

  private deliverEvents(slot: number): void {
    for (let event = this.heads[slot]; event !== null; event = this.heads[slot]) {
      this.heads[slot] = event.next;
      if (event.next === null) this.tails[slot] = null;
      event.next = null;
      this.ports[event.port].deliver(event);
    }
  }

  /** Far events were posted before any in the wheel's slot, so they go first. */
  private admitFarEvents(): void {
    while (this.far.nextCycle === this.now) {
      const { event, ticker } = this.far.pop();
      if (event === null) this.wake(ticker, 0);
      else this.ports[event.port].deliver(event);
    }
  }

  /** Cycles from an empty slot to the next busy one, or 0 if the wheel is empty. */
  private gapToBusySlot(slot: number): number {
    const rest = this.busySlots[slot >> 5] >>> (slot & 31);
    if (rest !== 0) return lowestBit(rest);
    for (let step = 1; step <= Wheel.Slots / 32; step++) {
      const word = this.busySlots[((slot >> 5) + step) & (Wheel.Slots / 32 - 1)];
      if (word !== 0) return step * 32 + lowestBit(word) - (slot & 31);
    }
    return 0;
  }
}
