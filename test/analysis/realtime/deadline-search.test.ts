import { expect, it } from 'vitest';
import { searchDeadlines } from '../../../src/analysis/realtime/deadline-search.js';
import { machineBounds } from '../../../src/analysis/realtime/machine-bounds.js';
import { Random } from '../../../src/kernel/random.js';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { everyone, rigMachine, runTree, type RigSettings } from '../../support/tree-rig.js';

const machineOf = (settings: string[]) => resolveMachine({ machine: 'bluetree', settings });
const latenciesOf = (machine) => machineBounds(machine).clients.map(({ latency }) => latency);

it.each([
  ['kind=bluetree', [2000, 300, null, 900, 600, null, 450, 1200]],
  ['kind=tdm-tree', [700, 70, 700, 400, 400, null, 110, 700]],
  ['kind=arbiter', [700, 70, 700, 400, 400, null, 110, 700]],
  ['kind=gsmt', [null, null, 200, null, null, null, null, null]],
  ['kind=arbiter policy=static-priority', [null, null, null, null, null, 50, null, null]],
  ['kind=arbiter policy=fbsp', [900, 900, 900, 900, 900, 900, 900, 190]],
  ['kind=gsmt policy=ccsp', [3000, 3000, 3000, 3000, 3000, 3000, 250, 90]],
])('finds settings for %s under which a simulation meets the deadlines', (keys, deadlines) => {
  const given = keys.split(' ').map((key) => `interconnect.${key}`);
  const { clients, deadlineSearch } = searchDeadlines(machineOf(given), { deadlines });
  expect(deadlineSearch).toMatchObject({ met: true, missed: [], deadlines });

  const machine = machineOf([...given, ...deadlineSearch.settings]);
  expect(latenciesOf(machine)).toEqual(clients.map(({ latency }) => latency));
  const load = { requests: 40, interval: { from: 1, to: 30 } };
  const { latencies } = runTree(machine.interconnect, everyone(8, load));
  deadlines.forEach((deadline, client) => {
    expect(clients[client].latency ?? Infinity).toBeLessThanOrEqual(deadline ?? Infinity);
    expect(Math.max(...latencies(client))).toBeLessThanOrEqual(deadline ?? Infinity);
  });
});

it.each<[string, (random: Random) => RigSettings]>([
  [
    'bluetree',
    (random) => {
      const turn = random.below(8);
      return {
        alphas: Array.from({ length: 7 }, () => 1 + random.below(4)),
        placement: Array.from({ length: 8 }, (_, client) => (3 * client + turn) % 8),
      };
    },
  ],
  ['tdm-tree', (random) => ({ slots: [0, 1, 2, 3, random.below(8), 4, 5, 6, 7, random.below(8)] })],
])('meets deadlines that are exactly the bounds of a hidden %s', (kind, draw) => {
  const random = new Random(1, 'hidden');
  for (let round = 0; round < 10; round++) {
    const deadlines = latenciesOf(rigMachine({ kind, ...draw(random) } as RigSettings, 8));
    const { deadlineSearch } = searchDeadlines(rigMachine({ kind } as RigSettings, 8), { deadlines });
    expect(deadlineSearch.met, String(deadlines)).toBe(true);
  }
});

it('changes nothing in a machine that meets them already', () => {
  const { deadlineSearch } = searchDeadlines(rigMachine({}, 8), { deadlines: [463] });
  expect(deadlineSearch).toMatchObject({ met: true, settings: [], designs: 1 });
});

it('stops at its budget with the closest design, the same for the same seed', () => {
  const search = () => searchDeadlines(rigMachine({}, 4), { deadlines: [25, 9000, 9000, 9000], budget: 200 });
  const { clients, deadlineSearch } = search();
  expect(deadlineSearch).toMatchObject({ met: false, missed: [0], designs: 200 });
  expect(clients[0].latency).toBeLessThan(latenciesOf(rigMachine({}, 4))[0]);
  expect(search().deadlineSearch).toEqual(deadlineSearch);
});

it.each([
  [['interconnect.prefetcher=tree-prefetch'], /no client has a bound under tree-prefetch/],
  [
    ['interconnect.memories=4', 'memory.latency=2', 'interconnect.responseArbiter=static-priority'],
    /responses can starve/,
  ],
])('refuses %s, under which no design has a bound', (settings, message) => {
  const search = () => searchDeadlines(machineOf(settings), { deadlines: [5000], outstanding: [null] });
  expect(search).toThrow(message);
});
