import { afterAll, expect, it } from 'vitest';
import { champSimJson, champSimText } from '../../src/analysis/champsim-output.js';
import { scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const trace = folder.write('mixed', mixedTrace(6000));
const made = (stats, status = 'limit') => ({
  status,
  workloads: ['t'],
  stats,
  machine: { memory: { channels: 2, ranks: 2 } },
});

it('prints a core as ChampSim printed one with the same counts', () => {
  const mispredicts = {
    directJump: 48,
    indirectJump: 9,
    conditional: 632,
    directCall: 70,
    indirectCall: 4,
    return: 80,
    other: 500,
  };
  const stats = {
    'core0.instructions': 50003,
    'core0.cycles': 168135,
    'core0.branch.robAtMispredicts': 22943,
  };
  for (const [kind, count] of Object.entries(mispredicts)) {
    stats[`core0.branch.by.${kind}.mispredicts`] = count;
    stats[`core0.branch.by.${kind}.branches`] = 1996;
  }
  expect(champSimText(made(stats))).toContain(`
CPU 0 cumulative IPC: 0.2974 instructions: 50003 cycles: 168135
CPU 0 Branch Prediction Accuracy: 92.96% MPKI: 16.86 Average ROB Occupancy at Mispredict: 27.22
Branch type MPKI
BRANCH_DIRECT_JUMP: 0.9599
BRANCH_INDIRECT: 0.18
BRANCH_CONDITIONAL: 12.64
BRANCH_DIRECT_CALL: 1.4
BRANCH_INDIRECT_CALL: 0.08
BRANCH_RETURN: 1.6
`);
});

it.each([
  [1, 100_000, '1e-05'],
  [123_456, 1, '1.235e+05'],
  [3, 1, '3'],
  [0, 5, '0'],
  [1, 0, '-'],
])('writes %d / %d as %s', (instructions, cycles, text) => {
  const stats = { 'core0.instructions': instructions, 'core0.cycles': cycles };
  expect(champSimText(made(stats))).toContain(`CPU 0 cumulative IPC: ${text} instructions`);
});

it('claims completion only for a sound run', () => {
  expect(champSimText(made({}))).toContain('ChampSim completed all CPUs');
  expect(champSimText(made({}, 'deadlock'))).not.toContain('complete');
});

it("gives a channel's own refreshes, and null for what is not counted", () => {
  const stats = { 'dram.refreshes': 28, 'dram.channel1.reads.rowHits': 3 };
  expect(champSimJson(made(stats))[0].roi.DRAM).toMatchObject([
    { 'REFRESHES ISSUED': 7, 'RQ ROW_BUFFER_HIT': null, 'AVG DBUS CONGESTED CYCLE': null },
    { 'REFRESHES ISSUED': 7, 'RQ ROW_BUFFER_HIT': 3 },
  ]);
  expect(champSimText(made(stats))).toContain('Channel 1 RQ ROW_BUFFER_HIT:          3\n');
});

it('counts a merge as a miss, and a store as WRITE at the L1D and RFO below', () => {
  const result = simulate(trace, { machine: 'champsim', set: ['l2.prefetcher=next-line'] });
  const { stats } = result;
  const { cpu0_L1I: l1i, cpu0_L1D: l1d, cpu0_L2C: l2, LLC } = champSimJson(result)[0].roi;
  const sent = (tally) => tally.miss[0] - tally.mshr_merge[0];
  const accesses = (tally) => tally.hit[0] + tally.miss[0];
  expect(l1d.LOAD.mshr_merge[0]).toBeGreaterThan(0);
  expect(sent(l1d.LOAD) + sent(l1d.WRITE)).toBe(stats['core0.l1d.misses']);
  expect(accesses(l1d.RFO)).toBe(0);
  // A few requests are still on their way when the run ends.
  const inFlight = (count) => expect(Math.abs(count)).toBeLessThanOrEqual(4);
  inFlight(accesses(l2.LOAD) - sent(l1d.LOAD) - sent(l1i.LOAD));
  inFlight(accesses(l2.RFO) - sent(l1d.WRITE));
  inFlight(accesses(LLC.PREFETCH) - sent(l2.PREFETCH));
  expect(Math.min(accesses(l2.RFO), accesses(LLC.PREFETCH), accesses(LLC.TRANSLATION))).toBeGreaterThan(50);
  expect(champSimText(result)).toMatch(
    /^cpu0->cpu0_L2C RFO {10}ACCESS: [ \d]{10} HIT: [ \d]{10} MISS: [ \d]{10} MSHR_MERGE: [ \d]{10}$/m,
  );
});

it('indexes a mix by core, in the order of the traces', () => {
  const result = simulate([trace, folder.write('short', mixedTrace(2000))], { machine: 'champsim' });
  const { cores, cpu1_L1D, LLC } = champSimJson(result)[0].roi;
  expect(cores.map(({ instructions }) => instructions)).toEqual([6000, 2000]);
  expect(cpu1_L1D.LOAD.hit[0]).toBe(0);
  expect(cpu1_L1D.LOAD.miss[1]).toBeGreaterThan(0);
  expect(LLC.RFO.miss[1]).toBe(
    result.stats['llc.core1.store.misses'] + result.stats['llc.core1.store.merges'],
  );
  expect(champSimText(result).match(/^cpu1->LLC TOTAL/gm)).toHaveLength(2);
});

it('shows no cache for a run without timing', () => {
  const result = simulate(trace, { functional: true });
  expect(Object.keys(champSimJson(result)[0].roi)).toEqual(['cores', 'DRAM']);
  expect(champSimText(result)).toContain('CPU 0 cumulative IPC: - instructions: 6000');
});
