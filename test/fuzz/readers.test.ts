import { deserialize, serialize } from 'node:v8';
import { expect, it, onTestFinished } from 'vitest';
import { Simulation } from '../../src/run/simulation.js';
import { readSnapshotFile, writeSnapshotFile } from '../../src/run/snapshot-file.js';
import { finish, recordingConsole, requestFor, scratchFolder } from '../support/simulate.js';
import { campaign } from './campaign.js';
import { TARGETS } from './targets.js';

/** `node test/bench/run.js fuzz` goes much further. */
const TRIALS = { 'protobuf-frame': 500, 'json-frame': 500, trace: 6, scenario: 60, 'scenario-yaml': 40 };

it.each(Object.keys(TARGETS))('reads or cleanly refuses a mutated %s', async (name) => {
  const { read, refused, crashes } = await campaign(name, 1, TRIALS[name] ?? 12);
  expect(crashes).toEqual([]);
  // A state that cannot be restored is simulated again from its recipe.
  if (name !== 'snapshot-state') expect(refused).toBeGreaterThan(0);
  if (name !== 'snapshot') expect(read).toBeGreaterThan(0);
});

it('simulates a snapshot again, unharmed, if its restore fails half-way', () => {
  const scratch = scratchFolder();
  onTestFinished(scratch.remove);
  const request = requestFor('counters', { set: ['cores=1'], param: { increments: 10 } });
  const straight = Simulation.start(request, recordingConsole());
  straight.advance(100);
  straight.save(scratch.path('snapshot'));
  const good = readSnapshotFile(scratch.path('snapshot'));
  const emptied = deserialize(good.state).map((node) =>
    node.kind === 'object' ? { ...node, keys: [], values: [] } : node,
  );
  const state = serialize([...emptied, { kind: 'object', type: 'Nonesuch', keys: [], values: [] }]);
  writeSnapshotFile(scratch.path('snapshot'), { ...good, state });
  const result = finish(Simulation.resume(scratch.path('snapshot'), recordingConsole(), { cycles: null }));
  expect(result.warnings.join()).toContain('simulated again');
  expect(result.digest).toBe(finish(straight).digest);
});
