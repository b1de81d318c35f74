import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InvariantError } from '../../src/kernel/errors.js';
import { EventBus } from '../../src/kernel/event-bus.js';
import { Random } from '../../src/kernel/random.js';

/** The bus's contract on a sorted list: order by cycle, phase, then sequence or ticker. */
class ListBus {
  now = 0;
  pending = [];
  tickers = [];
  sequence = 0;
  current = null;

  addPort = (_, receive) => receive;
  addTicker = (ticker) => this.tickers.push(ticker) - 1;

  post(receive, event, delay) {
    const phase = delay === 0 && this.current?.phase > 0 ? 2 : 0;
    this.pending.push({ cycle: this.now + delay, phase, rank: this.sequence++, run: () => receive(event) });
  }

  wake(ticker, delay) {
    const passed = this.current?.phase === 2 || (this.current?.phase === 1 && this.current.rank >= ticker);
    const cycle = this.now + (delay === 0 && passed ? 1 : delay);
    if (this.pending.some((item) => item.cycle === cycle && item.phase === 1 && item.rank === ticker)) return;
    const run = () => {
      const next = this.tickers[ticker].tick();
      if (next > 0) this.wake(ticker, next);
    };
    this.pending.push({ cycle, phase: 1, rank: ticker, run });
  }

  runUntil() {
    while (this.pending.length > 0) {
      this.pending.sort((a, b) => a.cycle - b.cycle || a.phase - b.phase || a.rank - b.rank);
      this.current = this.pending.shift();
      this.now = this.current.cycle;
      this.current.run();
    }
    this.now++;
    return false;
  }
}

const DELAYS = [0, 0, 0, 1, 1, 2, 31, 32, 33, 1022, 1023, 1024, 1025, 2047, 2048, 2049];
const message = (id = 0) => ({ id, next: null, port: 0 });

/** Components that post and wake at random. One step out of order changes all that follows. */
function randomTraffic(bus, seed, start, afterEach = () => {}) {
  const random = new Random(seed);
  const log = [];
  let budget = 300;
  const delay = () => DELAYS[random.below(DELAYS.length)];
  const act = (what) => {
    log.push(`${bus.now} ${what}`);
    for (let count = log.length < 10 ? 3 : random.below(4); count > 0 && budget > 0; count--, budget--) {
      if (random.below(2) === 0) bus.post(ports[random.below(3)], message(budget), delay());
      else bus.wake([0, 1, 30, 31, 32, 63, 64, 1023][random.below(8)], delay());
    }
    afterEach();
  };
  const ports = [0, 1, 2].map((port) => bus.addPort(`p${port}`, ({ id }) => act(`p${port} gets ${id}`)));
  for (let ticker = 0; ticker < 1024; ticker++) {
    bus.addTicker({ tick: () => (act(`t${ticker}`), budget > 0 ? delay() : 0) });
  }
  bus.post(ports[0], message(), start);
  return log;
}

function reference(seed, start) {
  const bus = new ListBus();
  const log = randomTraffic(bus, seed, start);
  bus.runUntil();
  return { log, now: bus.now };
}

const starts = fc.constantFrom(0, 2 ** 30 - 1500, 2 ** 31 - 1500, 2 ** 32 - 1500, 2 ** 45);
const options = { seed: 1, numRuns: 60 };

describe('against a sorted list', () => {
  it('delivers and ticks in the same order, also beyond cycle 2^31', () => {
    const property = fc.property(fc.nat(), starts, (seed, start) => {
      const bus = new EventBus();
      const log = randomTraffic(bus, seed, start);
      expect(bus.runUntil(Infinity)).toBe(false);
      expect(log.length).toBeGreaterThan(10);
      expect({ log, now: bus.now }).toEqual(reference(seed, start));
    });
    fc.assert(property, options);
  });

  it('gives the same run however it is sliced', () => {
    const slices = fc.array(fc.oneof(fc.nat(3), fc.nat(3000)), { maxLength: 8 });
    const property = fc.property(fc.nat(), starts, slices, (seed, start, lengths) => {
      const bus = new EventBus();
      const log = randomTraffic(bus, seed, start);
      for (let i = 0, limit = start; bus.runUntil(limit); limit += lengths[i++ % (lengths.length + 1)] ?? 7) {
        if (bus.now !== limit) throw new Error(`stopped at ${bus.now}, not ${limit}`);
      }
      expect({ log, now: bus.now }).toEqual(reference(seed, start));
    });
    fc.assert(property, options);
  });

  it('stops right after each cycle that interrupts', () => {
    const property = fc.property(fc.nat(), starts, (seed, start) => {
      const bus = new EventBus();
      const log = randomTraffic(bus, seed, start, () => bus.interrupt());
      const stops = [];
      while (bus.runUntil(Infinity)) stops.push(bus.now);
      const expected = reference(seed, start).log;
      expect(log).toEqual(expected);
      expect(stops).toEqual([...new Set(expected.map((entry) => parseInt(entry) + 1))]);
    });
    fc.assert(property, options);
  });
});

it('runs a cycle as events, then tickers by id, then the events that they posted', () => {
  const bus = new EventBus();
  const log = [];
  const port = bus.addPort('port', ({ id }) => log.push(`${bus.now}: event ${id}`));
  for (const id of [0, 1]) {
    bus.addTicker({
      tick: () => (log.push(`${bus.now}: tick ${id}`), bus.post(port, message(10 + id), 0), 0),
    });
  }
  bus.post(port, message(1), 2000);
  bus.wake(1, 2000);
  bus.runUntil(1990);
  bus.wake(0, 10);
  bus.wake(0, 10);
  bus.post(port, message(2), 10);
  bus.runUntil(3000);
  const order = ['event 1', 'event 2', 'tick 0', 'tick 1', 'event 10', 'event 11'];
  expect(log).toEqual(order.map((entry) => `2000: ${entry}`));
});

it('keeps its time when nothing is pending', () => {
  const bus = new EventBus();
  expect([bus.runUntil(500), bus.now]).toEqual([false, 0]);
});

it('refuses more tickers than it can track', () => {
  const bus = new EventBus();
  for (let i = 0; i < 1024; i++) bus.addTicker({ tick: () => 0 });
  expect(() => bus.addTicker({ tick: () => 0 })).toThrow(InvariantError);
});
