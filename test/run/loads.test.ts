import { afterAll, expect, it, vi } from 'vitest';
import { formatReport } from '../../src/analysis/report.js';
import { bundledLoadPath } from '../../src/scenario/loads/bundled.js';
import { buildLoad } from '../../src/scenario/loads/load-file.js';
import { scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { everyone, runTree, type RigSettings } from '../support/tree-rig.js';

const folder = scratchFolder();
afterAll(folder.remove);

const runLoad = (name: string, parameters, ...set: string[]) =>
  simulate(folder.write(name, buildLoad(bundledLoadPath(name), parameters)), { machine: 'bluetree', set });

it("runs Wang's load in little over half the time as memories double", () => {
  const [one, two, four] = [1, 2, 4].map(
    (memories) => runLoad('wang-load', { intervals: 'a1' }, `interconnect.memories=${memories}`).cycles,
  );
  for (const share of [two / one, four / two]) {
    expect(share).toBeGreaterThan(0.5);
    expect(share).toBeLessThan(2 / 3);
  }
});

it.each<RigSettings>([{}, { memories: 4 }, { kind: 'tdm-tree' }, { kind: 'gsmt', policy: 'ccsp' }])(
  'does about the same work on %o when pauses are ten times as long',
  (settings) => {
    const [short, long] = [1000, 10_000].map((pause) => {
      let tick;
      const load = everyone(8, { interval: { from: pause, to: 2 * pause } });
      const { lastResponse } = runTree(settings, load, {
        prepare: ({ tree }) => (tick = vi.spyOn(tree, 'tick')),
      });
      return { lastResponse, ticks: tick.mock.calls.length };
    });
    expect(long.lastResponse).toBeGreaterThan(9 * short.lastResponse);
    expect(long.ticks).toBeLessThan(1.2 * short.ticks);
  },
);

it('reports the spread of many clients, within 100 columns', () => {
  const run = runLoad('flood', { requests: '20' }, 'cores=256', 'interconnect.alpha=2');
  const report = formatReport(run);
  const worst = Math.max(
    ...Array.from({ length: 256 }, (_, client) => run.stats[`tree.client${client}.max`]),
  );
  expect(report).toMatch(new RegExp(`^\\d+ \\(highest\\) .* ${worst.toLocaleString('en')} `, 'm'));
  expect(report).toContain('all 256 clients: 5,120 requests');
  expect(report.split('\n').filter((line) => line.length > 100)).toEqual([]);
});

it("reports a core's worst latency beside its bound, and its neighbours apart", () => {
  const set = ['cores=1', 'interconnect.leaves=8', 'interconnect.neighbours=strided'];
  const run = simulate(folder.write('mixed.trace', mixedTrace(300)), { machine: 'bluetree', set });
  const report = formatReport(run);
  expect(report).toMatch(new RegExp(`^0 +0 .* ${run.stats['tree.client0.max']} +463 +[\\d.]+%$`, 'm'));
  expect(report).toContain('7 in the background');
  expect(report).not.toContain('coherence:');
});
