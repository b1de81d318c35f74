import { repeat, take } from 'rxjs';
import { expect, it } from 'vitest';
import { EventBus } from '../../src/kernel/event-bus.js';
import { Port } from '../../src/kernel/port.js';

it('shows observers an event before its owner rewrites it', () => {
  const log = [];
  const port = new Port(0, 'port', (event) => {
    log.push(`owner ${event.value}`);
    event.value = -1;
  });
  port.deliver({ value: 1 });
  const first = port.events.subscribe(({ value }) => log.push(`first ${value}`));
  port.events.subscribe(({ value }) => log.push(`second ${value}`));
  port.deliver({ value: 2 });
  first.unsubscribe();
  port.deliver({ value: 3 });
  expect(log).toEqual(['owner 1', 'first 2', 'second 2', 'owner 2', 'second 3', 'owner 3']);
});

it('loses no event when an observer subscribes during a delivery', () => {
  const [owned, observed] = [[], []];
  const port = new Port(0, 'port', (event) => owned.push(event));
  port.events.pipe(take(1), repeat()).subscribe((event) => observed.push(event));
  [1, 2, 3].forEach((event) => port.deliver(event));
  expect({ owned, observed }).toEqual({ owned: [1, 2, 3], observed: [1, 2, 3] });
});

it.each([5, 5000])("fails the run at the event of an owner's exception, %i cycles ahead", (delay) => {
  const bus = new EventBus();
  const failure = new Error('broken');
  const received = [];
  const port = bus.addPort('port', ({ id }) => {
    received.push(id);
    if (id === 1) throw failure;
  });
  for (const id of [0, 1, 2]) bus.post(port, { id, next: null, port: 0 }, delay);
  expect(() => bus.runUntil(10_000)).toThrow(failure);
  expect([bus.now, received]).toEqual([delay, [0, 1]]);
});

it('passes an exception up through nested deliveries, and only once', () => {
  const inner = new Port(0, 'inner', (event) => {
    if (event === 'bad') throw new Error('inner');
  });
  const outer = new Port(1, 'outer', (event) => inner.deliver(event));
  expect(() => outer.deliver('bad')).toThrow('inner');
  expect(() => outer.deliver('good')).not.toThrow();
});
