import { describe, expect, it } from 'vitest';
import { checkExpectations } from '../../../src/scenario/expectations.js';
import {
  buildScenario,
  clh,
  defineLock,
  param,
  scenario,
  select,
  value,
} from '../../../src/scenario/index.js';
import { harness } from '../compiler/harness.js';

const { run } = harness();
const build = (body) => buildScenario(scenario(body));

/** What one thread leaves in `out`. `declare` returns the thread's body, which returns the values. */
function results(declare): number[] {
  let count = 0;
  const program = build((s) => {
    const out = s.array('out', 32);
    const body = declare(s);
    s.threads('main', 1, (t) => body(t).forEach((result) => out.at(count++).store(result)));
  });
  const { word } = run(program, { functional: true });
  return Array.from({ length: count }, (_, i) => Number(word(i)));
}

describe('code', () => {
  it('computes what JavaScript does', () => {
    const computed = results(() => (t) => {
      const [a, b] = [t.local(-7), t.local(2)];
      return [
        a.div(b),
        a.rem(b),
        a.gt(b),
        a.gtu(b),
        a.le(-7),
        a.min(b),
        a.max(b),
        select(b, 5, 6),
        a.lt(b).not(),
        value(9).sub(b),
      ];
    });
    expect(computed).toEqual([-3, -1, 0, 1, 1, -7, 2, 5, 0, 7]);
  });

  it('splits formulas that are deep, or that share their parts', () => {
    const computed = results(() => (t) => {
      const one = t.local(1);
      let [sum, doubled] = [value(0), one.add(0)];
      for (let i = 0; i < 300; i++) sum = sum.add(one);
      for (let i = 0; i < 30; i++) doubled = doubled.add(doubled);
      return [sum, doubled];
    });
    expect(computed).toEqual([300, 2 ** 30]);
  });

  it('loops, breaks, continues and stops conditions early', () => {
    const computed = results((s) => {
      const calls = s.variable('calls');
      const square = s.function('square', (_, x) => x.mul(x));
      return (t) => {
        const [odd, down, once] = [t.local(), t.local(), t.local()];
        t.repeat(100, (i) => {
          t.if(i.eq(8), () => t.break());
          t.if(i.and(1).not(), () => t.continue());
          odd.set(odd.add(square(i)));
        });
        t.for(10, 0, -3, (i) => down.set(down.add(i)));
        t.doWhile(
          () => once.set(once.add(1)),
          () => false,
        );
        const count = () => calls.fetchAdd(1).add(1);
        return [odd, down, once, t.all(count, () => 0, count), t.any(() => 0, count, count), calls.load()];
      };
    });
    expect(computed).toEqual([1 + 9 + 25 + 49, 10 + 7 + 4 + 1, 1, 0, 1, 2]);
  });

  it('compares and swaps at the width of the variable', () => {
    const computed = results((s) => {
      const word = s.variable('word', { type: 'u32', initial: -1 });
      return () => [
        word.compareAndSwap(-1, 5),
        word.compareAndSwap(4, 6),
        word.compareExchange(5, 7),
        word.load(),
      ];
    });
    expect(computed).toEqual([1, 0, 5, 7]);
  });

  it.each([
    [{ pattern: 'sequential', start: 3, steps: 4 }, 4512],
    [{ pattern: 'strided', stride: 2 }, 13524],
    [{ pattern: 'strided', stride: -1 }, 15432],
    [{ pattern: 'linked', steps: 6 }, 123451],
  ])('walks %o', (pattern, digits) => {
    const computed = results((s) => {
      const initial = { next: { cycle: 'sequential' }, digit: { start: 1, step: 1 } };
      const list = s.array('list', 5, { type: { next: 'u64', digit: 'u8' }, initial });
      return (t) => {
        const seen = t.local();
        t.walk(list, pattern, (node) => seen.set(seen.mul(10).add(node.digit.load())));
        return [seen];
      };
    });
    expect(computed).toEqual([digits]);
  });
});

describe('locks', () => {
  it('returns from nested loops to the end of the operation, each time it runs', () => {
    const computed = results((s) => {
      const steps = s.variable('steps');
      const lock = defineLock(() => ({
        acquire(t) {
          t.repeat(3, (i) => {
            t.repeat(3, (j) => {
              t.if(i.eq(1).and(j.eq(1)), () => t.return());
              steps.fetchAdd(1);
            });
          });
          steps.fetchAdd(1000);
        },
        release: () => steps.fetchAdd(100),
      }))(s);
      return (t) => (t.repeat(2, () => lock.hold(() => undefined)), [steps.load()]);
    });
    expect(computed).toEqual([2 * 104]);
  });

  it('gives each lock of an array its own state, also in functions and inner locks', () => {
    const counting = defineLock((s) => {
      const inner = clh(s, 'inner');
      const uses = s.variable('uses', { align: 256 });
      const count = s.function('count', () => uses.store(uses.load().add(1)));
      return { acquire: () => (inner.acquire(), count()), release: () => inner.release() };
    });
    const program = build((s) => {
      const guards = counting.array(s, 'guards', 3);
      s.threads('worker', 3, (t) =>
        t.repeat(3, (i) => t.repeat(i.add(1), () => guards.at(i).hold(() => t.delay(20)))),
      );
    });
    const { read, compiled } = run(program, { check: true });
    const uses = (i) =>
      compiled.variables[program.variables.findIndex(({ name }) => name === `guards[${i}].uses`)];
    expect([0, 1, 2].map((i) => read(uses(i).address, 8).readBigInt64LE())).toEqual([3n, 6n, 9n]);
  });
});

it('places variables as asked', () => {
  const { variables } = build((s) => {
    const a = s.variable('a', { type: 'u8' });
    s.perThread('own');
    s.variable('b', { type: 'u32', sameLineAs: a });
    s.array('packed', 3, { type: { x: 'u8', y: 'u32', z: 'u16' } });
    s.variable('tight', { align: 8 });
    s.array('wide', 2, { padded: 128 });
    s.threads('worker', 2, () => undefined);
  });
  expect(variables.map(({ name, offset, count, stride }) => [name, offset, count, stride])).toEqual([
    ['a', 0, 1, 1],
    ['b', 4, 1, 4],
    ['own', 64, 2, 64],
    ['packed', 192, 3, 12],
    ['tight', 232, 1, 8],
    ['wide', 256, 2, 128],
  ]);
});

it('reports the expectations that fail, at their lines', () => {
  const program = build((s) => {
    const own = s.perThread('own', { initial: (i) => i + 1 });
    s.threads('worker', 3, () => undefined);
    s.expectSum(own).toBe(6);
    s.expect(own.at(2)).toBeAtLeast(3);
    s.expectEach(own).toBeAtMost(2);
    s.expectStatistic('a*', { relativeTo: 'b' }).toBeBetween(1.5, 2);
  });
  const { compiled, read } = run(program, { functional: true });
  const failures = checkExpectations(program, compiled, read, { a1: 1, a2: 2, b: 2 });
  expect(failures).toEqual([
    expect.stringContaining(`builder.test.ts:${program.expectations[0].location.line + 2}`),
  ]);
});

it('reads parameters as people type them', () => {
  const definition = scenario({
    parameters: {
      rounds: param.number(1, { max: 5000 }),
      size: param.bytes(1),
      fast: param.flag(false),
      mode: param.choice('a', ['a', 'b']),
    },
    build: (s) => void s.threads('main', 1, () => undefined),
  });
  const { parameters } = buildScenario(definition, { Rounds: '2K', size: '2k', fast: 'YES', mode: 'B' });
  expect(parameters).toEqual({ rounds: '2000', size: '2048', fast: 'true', mode: 'b' });
  expect(() => buildScenario(definition, { round: '1' })).toThrow('Did you mean "rounds"?');
  expect(() => buildScenario(definition, { rounds: '1M' })).toThrow('from 0 to 5000, not "1M"');
});
