import { describe, expect, it } from 'vitest';
import type { Statement, ThreadGroup } from '../../../src/scenario/program.js';
import { describeWith } from '../../support/requirements.js';
import { harness } from './harness.js';
import * as p from './programs.js';

const { run, runInQemu, start } = harness();
const threadsOf = (groups: ThreadGroup[], body: Statement[]) =>
  p.programOf([p.routine('body', 3, body)], { groups });
const workers = (count: number, body: Statement[]) => threadsOf([p.group('worker', count, 0)], body);
const delay = (cycles: p.Operand) => p.statement('delay', p.expression(cycles));
const count = p.add(0, p.address(0), 1);
const spinUntilAllCounted = p.loop([
  p.load(0, p.address(0)),
  p.breakIf(p.op('eq', p.local(0), p.thread('count'))),
]);

describe('threads', () => {
  it.each([
    [1, 1],
    [2, 1],
    [5, 2],
    [17, 17],
    [70, 3],
  ])('all run and finish: %i on %i cores', (threads, cores) => {
    const result = run(workers(threads, [delay(p.op('mul', p.thread(), 50)), count]), {
      set: [`cores=${cores}`],
    });
    expect([result.status, result.exitCode, result.word(0)]).toEqual(['completed', 0, BigInt(threads)]);
    // Nobody spun away a time slice.
    expect(result.cycles).toBeLessThan(10_000 * threads);
  });

  it('number a thousand', () => {
    expect(run(workers(1024, [count]), { functional: true, set: ['cores=4'] }).word(0)).toBe(1024n);
  });

  it('start within 300 cycles of each other on 64 cores, and end with little added', () => {
    const { simulation, process, symbols } = start(workers(64, [delay(20)]), { set: ['cores=64'] });
    const runtime = symbols.addressOf('_start')!;
    const starts = new Map<number, number>();
    while (!simulation.finished) {
      simulation.advance(8);
      process.sources.forEach(({ hart }, core) => {
        if (hart.pc > 0 && hart.pc < runtime && !starts.has(core)) starts.set(core, simulation.bus.now);
      });
    }
    expect(starts.size).toBe(64);
    expect(Math.max(...starts.values()) - Math.min(...starts.values())).toBeLessThan(300);
    expect(simulation.result().cycles).toBeLessThan(2000);
    simulation.close();
  });

  it('run where they are pinned, and the others keep out of their way', () => {
    const work = p.repeat(1, p.op('mul', p.op('eq', p.thread(), 0), 5000), [p.statement('phase', 0)]);
    const groups = [p.group('pinned', 2, 0, [3, 1]), p.group('free', 2, 0)];
    const { stats, cycles } = run(threadsOf(groups, [count, spinUntilAllCounted, ...work]), {
      set: ['cores=4'],
    });
    const busy = [0, 1, 2, 3].filter((core) => stats[`core${core}.instructions`] > 15_000);
    expect(busy).toEqual([3]);
    expect(cycles).toBeLessThan(20_000);
  });

  it('may be pinned to one core', () => {
    const { word, cycles } = run(threadsOf([p.group('pair', 2, 0, [1, 1])], [count]), { set: ['cores=4'] });
    expect(word(0)).toBe(2n);
    expect(cycles).toBeLessThan(20_000);
  });

  it.each([2, 64])('cannot be pinned to the missing core %i', (core) => {
    expect(run(threadsOf([p.group('far', 2, 0, [0, core])], [count]), { set: ['cores=2'] })).toMatchObject({
      exitCode: 1,
      stderr: `test.ts:2: a thread of "far" is pinned to core ${core}, which this machine does not have. Pin it to a lower core, or add cores.\n`,
    });
  });
});

const failing = workers(4, [p.statement('assert', { condition: p.expression(0), text: 'never' }, p.at(9))]);
const sleeping = workers(3, [
  p.when(
    p.thread(),
    [
      p.loop([
        p.load(0, p.address(0)),
        p.breakIf(p.local(0)),
        p.statement('futexWait', { address: p.address(0), value: p.expression(0) }),
      ]),
    ],
    [delay(5000), count, p.statement('futexWake', { address: p.address(0), value: p.expression(2) })],
  ),
]);

describe('the runtime', () => {
  it('reports the first failed assertion alone', () => {
    expect(run(failing, { set: ['cores=4'] })).toMatchObject({ exitCode: 1, stderr: 'test.ts:9: never\n' });
  });

  it('sleeps and wakes on futexes', () => {
    const { status, stats } = run(sleeping, { set: ['cores=3'] });
    expect([status, stats['os.futex.waits'], stats['os.futex.wakes']]).toEqual(['completed', 2, 2]);
  });

  it('measures only an explicit region', () => {
    const body = [
      delay(50_000),
      p.statement('region', 'begin'),
      delay(3000),
      p.statement('region', 'end'),
      delay(50_000),
    ];
    const { cycles } = run({ ...workers(1, body), explicitRegion: true });
    expect(Math.abs(cycles - 3000)).toBeLessThan(150);
  });

  it("follows the run's seed, in timing and in random numbers", () => {
    const program = workers(4, [count, p.store(p.element(0, p.op('add', p.local(0), 1)), p.thread())]);
    const order = (seed: number) => [1, 2, 3, 4].map(run(program, { seed, set: ['cores=4'] }).word).join();
    const orders = [1, 2, 3, 4].map(order);
    expect(new Set(orders).size).toBeGreaterThan(1);
    expect(order(1)).toBe(orders[0]);

    const drawing = workers(1, [p.statement('random', 0), p.store(p.address(0), p.local(0))]);
    const draws = [1, 2, 1].map((seed) => run(drawing, { seed, functional: true }).word(0));
    expect([draws[0] === draws[1], draws[0] === draws[2]]).toEqual([false, true]);
  });
});

describeWith(['qemu'], 'the runtime under QEMU', () => {
  it('reports a failed assertion', () => {
    expect(runInQemu(failing)).toMatchObject({ status: 1, stderr: 'test.ts:9: never\n' });
  });

  it('sleeps and wakes', () => {
    expect(runInQemu(sleeping)).toMatchObject({ status: 0, stderr: '' });
  });
});

describe.each(['out-of-order', 'in-order'])('a delay on the %s core', (model) => {
  /** Cycles for each round of a loop, less what the first rounds lose to cold caches and predictors. */
  function cyclesPerRound(body: Statement[]) {
    const cycles = (rounds: number) =>
      run(workers(1, [p.load(1, p.address(0)), ...p.repeat(0, rounds, body)]), {
        set: ['cores=1', `core.model=${model}`],
      }).cycles;
    return (cycles(120) - cycles(20)) / 100;
  }

  it.each([5, 30, 100, 384])('of the constant %i is within 5 cycles', (cycles) => {
    expect(Math.abs(cyclesPerRound([delay(cycles)]) - cycles)).toBeLessThanOrEqual(5);
  });

  it.each([0, 10, 200, 5000])('of the computed %i is within 20 cycles or 2%%', (cycles) => {
    const taken = cyclesPerRound([delay(p.op('add', p.local(1), cycles))]);
    expect(Math.abs(taken - cycles)).toBeLessThanOrEqual(Math.max(20, cycles / 50));
  });

  it('is not overtaken by the next load', () => {
    // The writer is half-way through the reader's delay when it stores.
    const reader = [
      p.load(0, p.address(0)),
      delay(384),
      delay(384),
      delay(384),
      delay(384),
      p.load(0, p.address(0)),
    ];
    const body = [
      p.when(p.thread(), [delay(800), count], [...reader, p.store(p.element(0, 64), p.local(0))]),
    ];
    expect(run(workers(2, body), { set: ['cores=2', `core.model=${model}`] }).word(64)).toBe(1n);
  });
});
