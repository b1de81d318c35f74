import { describe, expect, it } from 'vitest';
import { Tick } from '../../../src/kernel/event-bus.js';
import { checkCase, randomCase } from '../../support/random-trees.js';
import { runTree } from '../../support/tree-rig.js';

/** docs/unsafe-bounds.md has the command for a longer sweep. */
const CASES = Number(process.env.FETCHLINE_TREE_CASES ?? 2000);
const SERVICES = Number(process.env.FETCHLINE_TREE_SERVICES ?? 100);

describe('random trees and loads', () => {
  it(
    'keep every request within its bound, and give saturated clients their bandwidth',
    { timeout: 0 },
    () => {
      const totals = { requests: 0, saturated: 0, reached: 0 };
      for (let seed = 0; seed < CASES; seed++) {
        const each = randomCase(seed, SERVICES);
        const { broken, requests, saturated, closest } = checkCase(seed, each);
        if (broken.length > 0) expect.fail(`seed ${seed}: ${broken[0]}, with ${JSON.stringify(each)}`);
        totals.requests += requests;
        totals.saturated += saturated;
        totals.reached += Number(closest === 1);
      }
      if (CASES > 2000) console.log(totals);
      // Bounds far above every latency would pass too.
      expect(totals.reached).toBeGreaterThan(CASES / 10);
      expect(totals.saturated).toBeGreaterThan(CASES / 2);
    },
  );

  it('run as they would if the tree never slept', () => {
    for (let seed = 0; seed < 150; seed++) {
      const { settings, loads, cycles } = randomCase(seed, 40);
      const awake = runTree(settings, loads, {
        cycles,
        prepare({ tree }) {
          const tick = tree.tick.bind(tree);
          tree.tick = () => (tick(), Tick.NextCycle);
        },
      });
      expect(JSON.stringify(runTree(settings, loads, { cycles }).log), `seed ${seed}`).toBe(
        JSON.stringify(awake.log),
      );
    }
  });
});
