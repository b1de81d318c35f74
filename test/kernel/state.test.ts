import { deserialize, serialize } from 'node:v8';
import { expect, it } from 'vitest';
import { InvariantError } from '../../src/kernel/errors.js';
import { EventBus } from '../../src/kernel/event-bus.js';
import { Random } from '../../src/kernel/random.js';
import { captureState, surveyState } from '../../src/kernel/state-capture.js';
import { restoreState } from '../../src/kernel/state-restore.js';

/** Builds, changes, saves as a file would, and restores over a second build. */
function roundTrip(build, change, factories?) {
  const original = build();
  const survey = surveyState(original);
  change(original);
  const restored = build();
  restoreState(restored, deserialize(serialize(captureState(original, survey))), factories);
  return restored;
}

it('keeps every kind of primitive exactly', () => {
  const values = [0, -0, NaN, Infinity, 0.1, 2 ** 53, -(2n ** 63n), 'text', true, null, undefined];
  const restored = roundTrip(
    () => ({ values: values.map(() => 1) }),
    (root) => (root.values = values),
  );
  expect(restored.values).toStrictEqual(values);
});

it('takes a copy that later changes do not reach, and that restores more than once', () => {
  const root = { words: new Int32Array([1]), list: [1] };
  const saved = captureState(root);
  for (const value of [2, 3]) {
    root.words[0] = root.list[0] = value;
    restoreState(root, saved);
    expect(root).toEqual({ words: new Int32Array([1]), list: [1] });
  }
});

it('restores aliases that were made or broken, and cycles', () => {
  const build = () => {
    const shared = { value: 0 };
    return { a: shared, b: shared, c: { value: 0 }, d: { value: 0 } };
  };
  const root = roundTrip(build, (root) => {
    root.b = { value: 2, owner: root };
    root.d = root.c;
  });
  expect([root.a.value, root.b.value]).toEqual([0, 2]);
  expect(root.b.owner).toBe(root);
  expect(root.d).toBe(root.c);
});

const views = (length) => {
  const buffer = new ArrayBuffer(length);
  return {
    bytes: new Uint8Array(buffer),
    longs: new BigInt64Array(buffer, 8),
    data: new DataView(buffer, 4),
  };
};

it.each([16, 64])('keeps views on one buffer, which now has %i bytes', (length) => {
  const root = roundTrip(
    () => views(16),
    (root) => {
      Object.assign(root, views(length));
      root.longs[0] = 5n;
    },
  );
  expect([root.bytes.length, root.bytes[8], root.longs.length]).toEqual([length, 5, length / 8 - 1]);
  root.data.setUint8(4, 9);
  expect(root.longs[0]).toBe(9n);
});

it('follows arrays and records that grew or shrank', () => {
  const changed = { grown: [1, { two: 2 }, [3]], shrunk: [], record: { added: 1 } };
  const root = roundTrip(
    () => ({ grown: [0], shrunk: [1, 2, 3], record: { removed: 1 } }),
    (root) => Object.assign(root, changed),
  );
  expect(root).toStrictEqual(changed);
});

it('keeps the order and the object keys of Maps and Sets', () => {
  const build = () => ({
    key: {},
    map: new Map(Object.entries({ a: [1], b: [2], c: [3] })),
    set: new Set([1, 2]),
  });
  const root = roundTrip(build, ({ key, map, set }) => {
    map.delete('a');
    map.delete('c');
    map.set(key, [4]).set('a', [5]);
    set.delete(1);
    set.add(key).add(1);
  });
  expect([...root.map.values()]).toEqual([[2], [4], [5]]);
  expect(root.map.get(root.key)).toEqual([4]);
  expect([...root.set]).toEqual([2, {}, 1]);
  expect(root.set.has(root.key)).toBe(true);
});

it('walks a list far longer than the call stack', () => {
  const root = roundTrip(
    () => ({ head: null }),
    (root) => {
      for (let value = 1; value <= 50_000; value++) root.head = { value, next: root.head };
    },
  );
  let sum = 0;
  for (let node = root.head; node !== null; node = node.next) sum += node.value;
  expect(sum).toBe((50_000 * 50_001) / 2);
});

class Doubler {
  value = 0;
  #double = 0;
  afterRestore() {
    this.#double = 2 * this.value;
  }
  get double() {
    return this.#double;
  }
}

it('makes declared classes, lets them rebuild private fields, and refuses undeclared ones', () => {
  const add = (list) => list.push(Object.assign(new Doubler(), { value: 21 }));
  expect(roundTrip(() => [], add, new Map([['Doubler', () => new Doubler()]]))[0].double).toBe(42);
  expect(() => roundTrip(() => [], add)).toThrow(/no way to make a Doubler/);
});

it('keeps the closures of the fresh run, and leaves frozen tables alone', () => {
  const table = Object.freeze({ steps: Object.freeze([1, 2]) });
  const build = () => {
    const state = { count: 0 };
    return { state, table, step: () => (state.count += table.steps[1]) };
  };
  const root = roundTrip(build, (root) => root.step());
  root.step();
  expect(root.state.count).toBe(4);
});

it('follows a field that moves between wired objects, or between shared constants', () => {
  const levels = [{ degree: 1 }, { degree: 2 }];
  const build = () => {
    const calls = [];
    const wired = [0, 1].map((id) => ({ call: () => calls.push(id) }));
    return { current: wired[0], level: levels[0], wired, calls };
  };
  const root = roundTrip(build, (root) => Object.assign(root, { current: root.wired[1], level: levels[1] }));
  root.current.call();
  root.wired[0].call();
  expect(root.calls).toEqual([1, 0]);
  expect([root.level, ...levels]).toEqual([{ degree: 2 }, { degree: 1 }, { degree: 2 }]);
});

it('refuses what is not state', () => {
  const addClosure = (list) => list.push(() => 1);
  expect(() => roundTrip(() => [], addClosure)).toThrow(/function made during the run/);
  expect(() => captureState({ name: Symbol() })).toThrow(InvariantError);
  expect(() => restoreState(new Doubler(), captureState([]))).toThrow(/another kind of object/);
});

it.each([0, 1, 700, 9000])('resumes a bus with near and far events from cycle %i', (cycle) => {
  const build = () => {
    const run = { bus: new EventBus(), random: new Random(1), log: [] };
    const { bus, random, log } = run;
    const ticker = bus.addTicker({ tick: () => (log.push(`${bus.now} tick`), random.below(3)) });
    const port = bus.addPort('port', (event) => {
      log.push(`${bus.now} ${event.id}`);
      bus.post(port, event, random.below(2000));
      bus.wake(ticker, random.below(2000));
    });
    for (let id = 0; id < 20; id++) bus.post(port, { id, next: null, port: 0 }, id * 100);
    return run;
  };
  const straight = build();
  const resumed = roundTrip(build, ({ bus }) => bus.runUntil(cycle));
  for (const { bus } of [straight, resumed]) bus.runUntil(20_000);
  expect(straight.log.length).toBeGreaterThan(500);
  expect(resumed.log).toEqual(straight.log);
});
