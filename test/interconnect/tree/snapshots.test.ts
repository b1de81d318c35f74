import { afterAll, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { encodeLoad } from '../../../src/workload/traffic/client-load.js';
import { expectOneDigest } from '../../support/one-digest.js';
import { randomCase } from '../../support/random-trees.js';
import { requestFor, scratchFolder } from '../../support/simulate.js';

const folder = scratchFolder();
afterAll(folder.remove);

const assignments = (section: string, values) =>
  Object.entries(values)
    .filter(([, value]) => `${value}` !== '')
    .map(([key, value]) => `${section}.${key}=${value}`);

/** The first seed of each sort of tree. */
const seeds = new Map<string, number>();
for (let seed = 400; seed >= 0; seed--) {
  const { kind, policy = 'tdm', workConserving, dummies, memories } = randomCase(seed, 0).settings;
  const sort =
    kind === 'bluetree'
      ? `${memories ? 'meshed' : 'plain'} Bluetree with dummies ${dummies}`
      : `${workConserving ? 'work-conserving ' : ''}${kind} under ${policy}`;
  seeds.set(sort, seed);
}

it('has a random case for each Bluetree, the TDM tree, and each policy in a flat arbiter and a GSMT', () => {
  expect(seeds.size).toBe(2 * 3 + 1 + 2 * (1 + 4 * 2));
});

it.each([...seeds])(
  'gives one digest for a random %s, straight, sliced, saved and resumed',
  (_sort, seed) => {
    const { settings, loads } = randomCase(seed, 0);
    const { memory, ...interconnect } = settings;
    const set = [
      `cores=${loads.length}`,
      ...assignments('interconnect', interconnect),
      ...assignments('memory', memory),
    ];
    const load = folder.write('load', encodeLoad(loads.map((each) => ({ ...each, requests: 12 }))));
    const request = requestFor(load, { machine: 'bluetree', set, seed });
    expectOneDigest(request, new Random(seed), folder.path('snapshot'), { messages: false });
  },
);
