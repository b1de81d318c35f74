import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cpuSeconds, fetchline, millions, printTable, traceFolder } from './measure.js';

const rows = [
  ['jacobi, 4 out-of-order cores', 'jacobi'],
  ['jacobi, 4 in-order cores', 'jacobi', '--machine', 'in-order'],
  ['jacobi, functional', 'jacobi', '--functional', '--param', 'sweeps=1000'],
].map(([label, ...args]) => [label, millions(fetchline(args).rate), '']);

const trace = join(traceFolder, 'cc1.champsimtrace.xz');
const champSim = process.env.CHAMPSIM_BIN;
if (existsSync(trace)) {
  const [warmup, measured] = ['1000000', '3998000'];
  const peer = champSim && cpuSeconds([champSim, '-w', warmup, '-i', measured, trace]);
  for (const label of ['cc1, from .xz', 'cc1, decoded cache warm']) {
    const { rate, seconds } = fetchline([trace, '--warmup', warmup, '--instructions', measured]);
    rows.push([label, millions(rate), peer ? (peer / seconds).toFixed(1) : '']);
  }
  if (peer) rows.push(['cc1, ChampSim', millions(4_998_000 / peer), '1.0']);
} else console.log('No traces were found: set CHAMPSIM_TRACES to their folder.');
if (!champSim) console.log('Set CHAMPSIM_BIN to a ChampSim binary to compare with it.');

printTable(['Run', 'M instructions per CPU second', 'Times ChampSim'], rows);
