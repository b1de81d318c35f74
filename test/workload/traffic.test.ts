import { afterAll, describe, expect, it } from 'vitest';
import { formatReport } from '../../src/analysis/report.js';
import { Simulation } from '../../src/run/simulation.js';
import { readSnapshotFile } from '../../src/run/snapshot-file.js';
import { finish, recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { offerTraffic } from '../support/traffic.js';

const folder = scratchFolder();
afterAll(folder.remove);
const crossbar = ['interconnect.kind=crossbar', 'interconnect.localLatency=0'];

it('offers its rate, by the seed, and builds nothing but the interconnect', () => {
  const options = { param: { rate: 0.3, flits: 2, cycles: '20k', warmup: 100 } };
  const result = simulate('uniform-traffic', options);
  const { stats } = result;
  expect(result).toMatchObject({ status: 'completed', cycles: 20_000, instructions: 0, warnings: [] });
  expect(stats['traffic.offered.flits'] / 4 / 20_000).toBeCloseTo(0.3, 2);
  expect(stats['traffic.offered.flits']).toBe(2 * stats['traffic.offered.packets']);
  expect(new Set(Object.keys(stats).map((name) => name.split('.')[0]))).toEqual(
    new Set(['interconnect', 'traffic']),
  );
  expect(simulate('uniform-traffic', options).digest).toBe(result.digest);
  expect(simulate('uniform-traffic', { ...options, seed: 2 }).digest).not.toBe(result.digest);
});

it('reports a load that meets no contention exactly', () => {
  const param = { rate: 1, flits: 1, cycles: 1000, warmup: 10 };
  const report = formatReport(simulate('transpose-traffic', { set: crossbar, param }));
  expect(report).toContain('1,000 cycles on a 4-tile crossbar');
  expect(report).toMatch(/^offered +4,000 +1\.0000\naccepted +4,000 +1\.0000\nmean latency: 4\.00 cycles/m);
});

it('sends (x, y) to (y, x), and a share to the hot tile', () => {
  const set = ['cores=9'];
  const { flow } = offerTraffic('transpose', { set, param: { cycles: 2000, warmup: 0 } });
  const partners = flow.map((row) => row.flatMap((flits, tile) => (flits > 0 ? [tile] : [])));
  expect(partners).toEqual([[0], [3], [6], [1], [4], [7], [2], [5], [8]]);

  const hot = offerTraffic('hotspot', { set, param: { hotTile: 5, hotShare: 0.4, flits: 1, cycles: '20k' } });
  const share = (tile) => hot.flow.reduce((sum, row) => sum + row[tile], 0) / 9 / hot.accepted;
  expect(Math.abs(share(5) - (0.4 + 0.6 / 9))).toBeLessThan(0.015);
  expect(Math.abs(share(2) - 0.6 / 9)).toBeLessThan(0.015);
});

describe('far beyond saturation', () => {
  const overload = (cycles) => ({
    param: { hotShare: 1, rate: 1, flits: 1, cycles, warmup: 0 },
    set: ['interconnect.localLatency=0'],
  });
  const saveAt = (cycles) => {
    const simulation = Simulation.start(
      requestFor('hotspot-traffic', { ...overload(50_000), cycles }),
      recordingConsole(),
    );
    simulation.advance(Infinity);
    simulation.save(folder.path('saved'));
    simulation.close();
    return readSnapshotFile(folder.path('saved')).state.length;
  };

  it('counts all that is offered, and all of its wait', () => {
    const { offered, accepted, latency } = offerTraffic('hotspot', { ...overload(40_000), set: crossbar });
    expect(offered).toBe(1);
    expect(accepted).toBeCloseTo(1 / 4, 3);
    // The packet that arrives in cycle t was made in cycle t / 4.
    expect(latency / (0.75 * 20_000)).toBeCloseTo(1, 2);
  });

  it('holds no more state for a longer queue, and goes on from a snapshot', () => {
    expect(saveAt(4000) / saveAt(40_000)).toBeGreaterThan(0.95);
    const resumed = finish(Simulation.resume(folder.path('saved'), recordingConsole(), { cycles: null }));
    expect(resumed).toMatchObject({
      digest: simulate('hotspot-traffic', overload(50_000)).digest,
      warnings: [],
    });
  });
});

it.each([
  ['transpose-traffic', { set: ['cores=8'] }, /square/],
  ['transpose-traffic', { set: ['interconnect.columns=4'] }, /square/],
  ['hotspot-traffic', { param: { hotTile: 4 } }, /tiles are 0 to 3/],
  ['uniform-traffic', { guestArguments: ['rate=1.5'] }, /rate must be a number from/],
  ['uniform-traffic', { guestArguments: ['hotTile=1'] }, /no parameter "hotTile"/],
  ['uniform-traffic', { warmup: 5 }, /--param warmup/],
  ['uniform-traffic', { functional: true }, /--functional has no effect/],
  [['jacobi', 'uniform-traffic'], {}, /part of a mix/],
])('refuses %o with %o', (workload, options, message) => {
  expect(() => simulate(workload, options)).toThrow(message);
});
