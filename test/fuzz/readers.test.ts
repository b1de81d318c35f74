import { expect, it } from 'vitest';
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
