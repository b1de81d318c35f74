import { describe, expect, it } from 'vitest';
import { blockCost } from '../../../src/analysis/realtime/wcet/block.js';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { estimateWcet, machineTiming } from '../../../src/run/wcet-run.js';
import { recordingConsole, requestFor, simulate } from '../../support/simulate.js';
import { everyone, FLOOD, runTree } from '../../support/tree-rig.js';

const settingsAt = (leaf: number, merging = 'multiplexers') => [
  'cores=1',
  'memory.latency=50',
  ...[
    'leaves=16',
    'alpha=3',
    'buffering=input',
    'neighbours=sequential',
    'unconnected=0',
    `placement=${leaf}`,
    'prefetcher=wcet-prefetch',
    `prefetcher.merging=${merging}`,
  ].map((each) => `interconnect.${each}`),
];

/** A block of code without loads, among floods of random fetches, whose prefetches take every slot and save nothing. */
function block(leaf: number, lines: number, start: number, merging?: string) {
  const machine = resolveMachine({ machine: 'bluetree', settings: settingsAt(leaf, merging) });
  const loads = [...everyone(16, { ...FLOOD, side: 'instruction' })];
  loads[0] = null;
  loads[leaf] = { requests: lines, stride: 1, start, side: 'instruction' };
  const { prefetcher } = machine.interconnect;
  const { context, monitor } = runTree(
    { alpha: 3, buffering: 'input', memory: { latency: 50 }, prefetcher },
    loads,
  );
  expect(monitor.violation).toBeNull();
  const { standard, saving } = blockCost(lines, 0, machineTiming(machine, { mode: 'full' }));
  return { simulated: context.bus.now - 1 - start, estimate: standard - saving, withoutCredit: standard };
}

describe('the estimate, beside the simulated wcet-prefetch', () => {
  // Each start is the worst for its leaf, of those that were tried across a round.
  it.each([
    [1, 20_451],
    [7, 23_551],
    [15, 20_801],
  ])('covers blocks at leaf %d, and is within a twentieth for one line', (leaf, start) => {
    for (const lines of [1, 2, 3, 6, 21]) {
      const { simulated, estimate } = block(leaf, lines, lines === 1 && leaf === 1 ? 20_001 : start);
      expect(simulated).toBeLessThanOrEqual(estimate);
      if (lines === 1) expect(simulated).toBeGreaterThan(0.95 * estimate);
    }
  });

  it('is exceeded if a read that is climbing cannot join a push on its way down', () => {
    expect(block(15, 2, 20_801, 'none')).toEqual({
      simulated: 30_019,
      estimate: 22_161,
      withoutCredit: 34_722,
    });
  });

  it('covers a program, and warns where it may not', () => {
    const options = (merging?: string) => ({
      machine: 'bluetree',
      set: settingsAt(7, merging),
      fastForward: 'roi' as const,
      instructions: 1000,
    });
    const estimate = (merging?: string) =>
      estimateWcet(requestFor('dispatcher', options(merging)), recordingConsole(), { mode: 'full' });
    const { withPrefetching, withoutCredit, warnings } = estimate();
    expect(withPrefetching).toBeLessThan(withoutCredit);
    expect(simulate('dispatcher', options()).cycles).toBeLessThan(withPrefetching);
    expect(warnings).toEqual([]);
    expect(estimate('none').warnings).toEqual([expect.stringMatching(/merging=none.*can exceed/)]);
  });
});
