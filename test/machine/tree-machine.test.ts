import { writeFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { buildBundledScenario } from '../../src/scenario/bundled.js';
import { encodeScenario } from '../../src/scenario/encoding.js';
import { encodeLoad } from '../../src/workload/traffic/client-load.js';
import { expectOneDigest } from '../support/one-digest.js';
import { requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { loopTrace, mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const tree = (...settings: string[]) => ({
  machine: 'bluetree',
  set: settings.map((each) =>
    each.includes('.') || each.startsWith('cores') ? each : `interconnect.${each}`,
  ),
});
/** On an idle tree of eight leaves: three levels up, the memory, and three down. */
const ROUND_TRIP = 26;

describe('a core on a tree', () => {
  const ROUNDS = 100;
  const runLoop = (access, ...settings: string[]) =>
    simulate(
      folder.write(
        'loop.trace',
        loopTrace(2 * ROUNDS, (round) => [access(round)]),
      ),
      tree('leaves=8', ...settings),
    );
  const sameLine = () => ({ loads: [0x1000_0000] });

  it('waits one round trip for each line that it misses', () => {
    const hits = runLoop(sameLine);
    const misses = runLoop((round) => ({ loads: [0x1000_0000 + 16 * round] }));
    const extra = misses.stats['core0.l1d.misses'] - hits.stats['core0.l1d.misses'];
    expect(extra).toBe(ROUNDS - 1);
    // One cycle for the tag check, and one for the fill.
    expect(misses.cycles - hits.cycles).toBe(extra * (ROUND_TRIP + 2));
    expect(misses.stats['tree.client0.max']).toBe(ROUND_TRIP);
  });

  it('writes every store through, and waits for it', () => {
    const { cycles, stats } = runLoop(() => ({ stores: [0x1000_0000] }));
    expect(stats['core0.l1d.by.store.misses']).toBe(ROUNDS);
    expect(cycles).toBeGreaterThan(ROUNDS * (ROUND_TRIP + 2));
  });

  it('sends every load to memory without an L1D, and every fetch too without any cache', () => {
    const [both, instruction, none] = ['both', 'instruction', 'none'].map(
      (caches) => runLoop(sameLine, `caches=${caches}`).stats,
    );
    expect([both, instruction].map((stats) => stats['core0.l1d.misses'])).toEqual([1, ROUNDS]);
    expect(instruction['core0.l1i.misses']).toBe(1);
    expect(none['core0.l1i.misses']).toBeGreaterThanOrEqual(ROUNDS);
  });

  it('is slowed by saturating neighbours, within its bound', () => {
    const [alone, flooded] = [[], ['neighbours=strided']].map((more) =>
      runLoop(() => ({ stores: [0x1000_0000] }), ...more),
    );
    expect(flooded.status).toBe('completed');
    expect(flooded.cycles).toBeGreaterThan(4 * alone.cycles);
    expect(flooded.stats['tree.client0.max']).toBeLessThanOrEqual(flooded.stats['tree.client0.bound']);
  });
});

describe('threads on a tree', () => {
  const param = { threads: 4, samples: 100, bins: 2 };

  it('are refused where data caches would go stale', () => {
    expect(() => simulate('histogram', { ...tree(), param })).toThrow(
      /second core.*interconnect.caches=instruction/,
    );
  });

  it('share one core, with its cache', () => {
    expect(simulate('histogram', { ...tree('cores=1'), param }).stdout).toContain('self-check passed');
  });

  it.each(['mutex', 'spin'])('share memory without data caches, under a %s lock', (lock) => {
    const request = requestFor('histogram', {
      ...tree('cores=4', 'caches=instruction'),
      param: { ...param, lock },
    });
    const { stdout, stats } = expectOneDigest(request, new Random(1, lock), folder.path('snapshot'), {
      messages: false,
    });
    expect(stdout).toContain('self-check passed');
    expect(stats['core3.sync.atomics']).toBeGreaterThan(0);
  });

  it('run a scenario', async () => {
    const program = await buildBundledScenario('lock-contention', { threads: '4', rounds: '20' });
    writeFileSync(folder.path('scenario'), encodeScenario(program));
    expect(simulate(folder.path('scenario'), tree('caches=none'))).toMatchObject({
      status: 'completed',
      exitCode: 0,
    });
  });
});

describe.each([
  'alpha=3 buffering=input leaves=8 neighbours=sequential',
  'rootQueue=4 dummies=youngest',
  'rootQueue=4 dummies=oldest caches=none',
  'memories=4 memoryMap=side responseArbiter=static-priority',
  'memories=2 memoryMap=client memory.kind=dram',
  'kind=tdm-tree',
  ...['arbiter', 'gsmt'].flatMap((kind) => [
    `kind=${kind} policy=static-priority`,
    ...['round-robin', 'tdm', 'fbsp', 'ccsp'].map(
      (policy) => `kind=${kind} policy=${policy} workConserving=${policy !== 'tdm'}`,
    ),
  ]),
])('with %s', (settings) => {
  const options = tree('cores=4', ...settings.split(' '));
  const workloads = {
    'a mix of traces': Array(4).fill(folder.write('mixed.trace', mixedTrace(300))),
    'a load': folder.write(
      'load',
      encodeLoad([], { outstanding: 3, requests: 40, interval: { from: 1, to: 200 }, writes: 0.3 }),
    ),
  };

  it.each(Object.entries(workloads))('%s gives one digest, saved and resumed', (name, workload) => {
    const { stats } = expectOneDigest(
      requestFor(workload, options),
      new Random(1, name + settings),
      folder.path('snapshot'),
      { messages: false },
    );
    expect(stats['tree.client3.requests']).toBeGreaterThanOrEqual(40);
  });
});

describe('a tree behind the LLC', () => {
  it('carries every read and write of memory, from each bank', () => {
    const set = ['interconnect.memoryTree=bluetree', 'l1d.size=2KiB', 'l2.size=8KiB', 'llc.size=32KiB'];
    const { stats } = simulate(folder.write('long.trace', mixedTrace(6000)), {
      set: [...set, 'cores=4'],
      check: true,
    });
    const carried = [0, 1, 2, 3].map((bank) => stats[`tree.client${bank}.requests`]);
    expect(Math.min(...carried)).toBeGreaterThan(0);
    expect(stats['dram.writes']).toBeGreaterThan(0);
    const underWay = stats['dram.reads'] + stats['dram.writes'] - carried.reduce((sum, count) => sum + count);
    expect(underWay).toBeGreaterThanOrEqual(0);
    expect(underWay).toBeLessThan(64);
  });
});

it.each([
  [undefined, 'interconnect.kind=bluetree', /needs core.model=in-order; start from --machine bluetree/],
  [undefined, 'interconnect.alpha=2', /interconnect.alpha has no effect/],
  [
    undefined,
    'interconnect.memoryTree=gsmt memory.channels=2',
    /memory.channels has no effect, because .* in order/,
  ],
  ['bluetree', 'l1d.prefetcher=stride', /l1d.prefetcher has no effect/],
  ['bluetree', 'l2.size=1MiB', /l2.size has no effect/],
  [
    'bluetree',
    'interconnect.caches=none l1i.ways=2',
    /l1i.ways has no effect when interconnect.caches is none/,
  ],
  ['bluetree', 'interconnect.leaves=4', /too few for 8 cores/],
  ['bluetree', 'interconnect.placement=1,1', /name a leaf twice/],
  ['bluetree', 'interconnect.kind=tdm-tree interconnect.interval=5', /shorter than the 20 cycles/],
])('on the machine %s, %s is refused', (machine, settings, reason) => {
  expect(() => resolveMachine({ machine, settings: settings.split(' ') })).toThrow(reason);
});
