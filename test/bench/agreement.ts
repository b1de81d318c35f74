import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fetchline, percent, printTable, traceFolder } from './measure.js';

/* Compares the champsim preset with the results in reference.json, and fails outside the stated bounds. */

const SETTINGS = {
  no: [],
  l2c_next_line: ['--set', 'l2.prefetcher=next-line'],
  l2c_ip_stride: ['--set', 'l2.prefetcher=ip-stride'],
  l1i_next_line: ['--set', 'l1i.prefetcher=next-line'],
};
const LEVELS = { L1I: 'core0.l1i', L1D: 'core0.l1d', L2C: 'core0.l2', LLC: 'llc' };

const reference = JSON.parse(readFileSync(join(traceFolder, 'reference.json'), 'utf8'));
const filter = new RegExp(process.argv[2] ?? '');
const extra = process.argv.slice(3);
const chosen = (runs) => runs.filter((run) => filter.test(`${run.traces.join('+')}/${run.config}`));
const signed = (error: number) => `${error < 0 ? '' : '+'}${percent(error)}`;
const failures: string[] = [];

function within(what: string, error: number, bound: number) {
  if (!(Math.abs(error) <= bound)) failures.push(`${what} is off by ${signed(error)}`);
  return signed(error);
}

function simulate(run) {
  const traces = run.traces.map((name) => join(traceFolder, reference.traces[name].file));
  const counts = ['--warmup', run.warmup_instructions, '--instructions', run.simulation_instructions];
  return fetchline([
    ...traces,
    '--machine',
    'champsim',
    ...SETTINGS[run.config],
    ...counts.map(String),
    ...extra,
  ]);
}

const baselines = new Map();
const ipcErrors: number[] = [];
const rows = chosen(reference.runs).map((run) => {
  const name = `${run.traces[0]}, ${run.config}`;
  const [theirs] = run.cores;
  const { stats, instructions, cycles } = simulate(run);
  const ipc = instructions / cycles;
  ipcErrors.push(ipc / theirs.ipc - 1);
  const misses = Object.entries(LEVELS).map(([level, prefix]) => {
    const mpki = (theirs.caches[level] ?? run.LLC).demand_mpki_unmerged;
    const ours = (1000 * stats[`${prefix}.misses`]) / instructions;
    return mpki > 1 ? within(`${name}: ${level} misses`, ours / mpki - 1, 0.1) : '';
  });
  const theirMispredicts = Object.values<number>(theirs.mispredicts).reduce((sum, count) => sum + count);
  const mispredicts = within(
    `${name}: mispredictions`,
    stats['core0.branch.mispredicts'] / theirMispredicts - 1,
    0.05,
  );

  if (run.config === 'no') baselines.set(run.traces[0], { ours: ipc, theirs: theirs.ipc });
  const baseline = run.config === 'no' ? undefined : baselines.get(run.traces[0]);
  const [ourGain, theirGain] = [ipc / baseline?.ours, theirs.ipc / baseline?.theirs];
  if (baseline) within(`${name}: speedup`, ourGain - theirGain, Math.max(0.05, 0.1 * theirGain));
  const speedup = baseline ? `${ourGain.toFixed(3)} / ${theirGain.toFixed(3)}` : '';
  const ipcError = within(`${name}: IPC`, ipc / theirs.ipc - 1, 0.15);
  return [name, ipc.toFixed(3), theirs.ipc.toFixed(3), ipcError, ...misses, mispredicts, speedup];
});
printTable(
  ['Run', 'IPC', 'ChampSim', 'Error', ...Object.keys(LEVELS), 'Mispredicts', 'Speedup / theirs'],
  rows,
);
const mean = ipcErrors.reduce((sum, error) => sum + Math.abs(error), 0) / ipcErrors.length;
if (rows.length > 0) console.log(`Mean absolute IPC error: ${within('the mean IPC', mean, 0.07).slice(1)}\n`);

for (const run of chosen(reference.mixes ?? [])) {
  const { stats } = simulate(run);
  const cores = run.cores.map((theirs, core) => {
    const ipc = stats[`core${core}.instructions`] / stats[`core${core}.cycles`];
    const error = within(`the ${run.config} mix: ${theirs.trace}`, ipc / theirs.ipc - 1, 0.15);
    return [theirs.trace, ipc.toFixed(3), theirs.ipc.toFixed(3), error];
  });
  printTable([`Mix, ${run.config}`, 'IPC', 'ChampSim', 'Error'], cores);
}
for (const failure of failures) console.log(`Out of bounds: ${failure}`);
process.exitCode = failures.length > 0 ? 1 : 0;
