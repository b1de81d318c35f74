import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { AccessPath } from '../../src/core/access-path.js';
import { HardLoadTable } from '../../src/core/out-of-order/hard-loads/hard-load-table.js';
import { Random } from '../../src/kernel/random.js';
import { Simulation } from '../../src/run/simulation.js';
import { expectOneDigest, SMALL_CACHES } from '../support/one-digest.js';
import { finish, recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { loopTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);
afterEach(() => vi.restoreAllMocks());

const HLS = 'core.select=hls';
const random = new Random(1, 'gathers');
const gathers = folder.write(
  'gathers.trace',
  loopTrace(4000, (round) => [
    { destinations: [3], loads: [0x1000_0000 + 8 * round] },
    { sources: [3], destinations: [4], loads: [0x3000_0000] },
    { sources: [3], destinations: [5], loads: [0x2000_0000 + 64 * random.below(2048)] },
    { sources: [4], loads: [0x3000_0000], stores: [0x3000_0000] },
    { sources: [5, 7], destinations: [7] },
  ]),
);
const locks = { threads: 4, samples: 200, bins: 2, lock: 'spin' };
const total = (stats: Record<string, number>, pattern: RegExp) =>
  Object.entries(stats).reduce((sum, [name, value]) => sum + (pattern.test(name) ? value : 0), 0);

describe('a chain of misses, each of which wakes two hits and the next miss at once', () => {
  const ROUNDS = 40;
  const chain = folder.write(
    'chain.trace',
    // The first round brings in the hits' line from another address, or its miss would make them hard too.
    loopTrace(6 * ROUNDS, (round) =>
      round === 0
        ? [{ destinations: [3], loads: [0x1000_0010] }]
        : [
            { sources: [3], destinations: [4] },
            { sources: [4], destinations: [8] },
            { sources: [8], destinations: [5], loads: [0x1000_0000] },
            { sources: [8], destinations: [7], loads: [0x1000_0008] },
            { sources: [8], destinations: [3], loads: [0x2000_0000 + 64 * round] },
          ],
    ),
  );

  /** The cycles in which each of the three loads starts, round by round. */
  function run(...settings: string[]) {
    const set = ['core.loadPorts=1', 'translation.ideal=true', 'memory.kind=fixed', ...settings];
    const simulation = Simulation.start(requestFor(chain, { set }), recordingConsole());
    const starts: number[][] = [[], [], []];
    const { start } = AccessPath.prototype;
    const spy = vi.spyOn(AccessPath.prototype, 'start').mockImplementation(function (token, slot) {
      const address = this.addresses[token];
      const load = address >= 0x2000_0000 ? 2 : [0x1000_0000, 0x1000_0008].indexOf(address);
      starts[load]?.push(simulation.bus.now);
      return start.call(this, token, slot);
    });
    const result = finish(simulation);
    spy.mockRestore();
    const [first, second, miss] = starts.map((cycles) => cycles[30]);
    return { ...result, hits: [first - miss, second - miss], period: miss - starts[2][29] };
  }

  it('moves the miss from last to first, which saves two cycles a round', () => {
    const [baseline, hls] = [run(), run(HLS)];
    expect([baseline.hits, hls.hits]).toEqual([
      [-2, -1],
      [1, 2],
    ]);
    expect(baseline.period - hls.period).toBe(2);
    expect(hls.stats['core0.hls.overtakes']).toBeGreaterThan(ROUNDS - 4);
    expect(hls.stats['core0.hls.servedBy.memory']).toBeGreaterThan(ROUNDS - 4);
  });

  it('never starts the miss before its address is ready, so that spare ports leave nothing to gain', () => {
    const [baseline, hls] = [run('core.loadPorts=3'), run('core.loadPorts=3', HLS)];
    expect(hls.stats['core0.hls.hardLoads']).toBeGreaterThan(ROUNDS - 4);
    expect(hls.stats['core0.hls.overtakes']).toBe(0);
    expect(hls.period).toBeGreaterThan(hls.machine.memory.latency);
    expect([hls.period, hls.cycles]).toEqual([baseline.period, baseline.cycles]);
    expect(run(HLS).period).toBe(baseline.period);
  });

  it('learns the cycles for which the miss blocks the head', () => {
    const train = vi.spyOn(HardLoadTable.prototype, 'train');
    const { period } = run(HLS);
    // A round's miss reaches the head when the second hit retires: 2 adds, 2 turns at the port, a hit, 1 more.
    expect(train.mock.calls.at(-2)).toEqual([0x40_0010, period - (2 + 2 + 4 + 1)]);
  });
});

describe.each([
  ['a trace', gathers, {}],
  ['four cores with ordering flushes', 'histogram', { param: locks }],
])('on %s', (_, workload, options) => {
  const set = [...SMALL_CACHES, 'core.issueWidth=2', 'core.loadPorts=1'];

  it('every statistic is the baseline’s while the table stays empty', () => {
    const baseline = simulate(workload, { ...options, set });
    const empty = simulate(workload, { ...options, set: [...set, HLS, 'core.hls.minStall=1000000'] });
    expect(total(empty.stats, /\.hls\./)).toBe(0);
    expect(empty.cycles).toBe(baseline.cycles);
    expect(empty.stats).toMatchObject(baseline.stats);
  });

  it.each([
    [[]],
    [['entries=1', 'ways=1', 'tagBits=1', 'stallBits=1', 'minStall=1', 'minDistance=0', 'lookUpInterval=2']],
    [['entries=4096', 'ways=64', 'tagBits=30', 'stallBits=20', 'clearPeriod=1000000000']],
  ])('the output, the checker and a snapshot agree %j', (parameters) => {
    const all = [...set, HLS, ...parameters.map((parameter) => `core.hls.${parameter}`)];
    const request = requestFor(workload, { ...options, set: all });
    const { stats, stdout } = expectOneDigest(request, new Random(1, 'hls'), folder.path('snapshot'));
    expect(total(stats, /\.hls\.overtakes/)).toBeGreaterThan(0);
    expect(total(stats, /\.hls\.servedBy\./)).toBe(total(stats, /\.hls\.hardLoads/));
    if (workload === gathers) return;
    expect(stdout).toContain('self-check passed');
    expect(stdout).toBe(simulate(workload, { ...options, functional: true }).stdout);
    expect(total(stats, /\.orderingFlushes/)).toBeGreaterThan(0);
  });
});
