import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  cpuSeconds,
  fastest,
  fetchline,
  geometricMean,
  millions,
  percent,
  printTable,
  traceFolder,
} from './measure.js';

/* npm run bench [-- traces|cores|length]. Whole-process CPU time; ours is the least of ROUNDS (3) runs. */

const mebibytes = ({ host }) => Math.round(host.peakRssBytes / 2 ** 20);

function traces() {
  const referencePath = join(traceFolder, 'reference.json');
  if (!existsSync(referencePath))
    return console.log('Set CHAMPSIM_TRACES to a folder with a reference.json.\n');
  const champSim = process.env.CHAMPSIM_BIN;
  if (!champSim) console.log('Set CHAMPSIM_BIN to a ChampSim binary to compare with it.');
  const reference = JSON.parse(readFileSync(referencePath, 'utf8'));
  const ratios: [number[], number[]] = [[], []];
  let caches = 0;
  const rows = reference.runs
    .filter(({ config }) => config === 'no')
    .map(({ traces: [name], warmup_instructions: warmup, simulation_instructions: measured }) => {
      const args = ['-w', `${warmup}`, '-i', `${measured}`, join(traceFolder, reference.traces[name].file)];
      const ours = [...args, '--machine', 'champsim'];
      const peer = champSim ? cpuSeconds([champSim, ...args]) : NaN;
      const runs = fastest(
        () => fetchline(ours, `cache${++caches}`),
        () => fetchline(ours, `cache${caches}`),
      );
      runs.forEach(({ seconds }, i) => ratios[i].push(peer / seconds));
      const times = runs.map(({ seconds }) => (champSim ? (peer / seconds).toFixed(1) : ''));
      return [
        name,
        champSim ? millions((warmup + measured) / peer) : '',
        ...runs.map(({ rate }) => millions(rate)),
        ...times,
      ];
    });
  if (champSim)
    rows.push(['Geometric mean', '', '', '', ...ratios.map((values) => geometricMean(values).toFixed(1))]);
  printTable(
    ['M instructions per CPU second', 'ChampSim', 'From .xz', 'Cache warm', 'Times, .xz', 'Times, warm'],
    rows,
  );
}

function cores() {
  const kernels = {
    jacobi: { timed: ['size=512', 'sweeps=4'], functional: ['size=512', 'sweeps=80'] },
    matmul: { timed: ['size=144', 'block=9'], functional: ['size=400'] },
    'merge-sort': { timed: ['keys=100k'], functional: ['keys=1M'] },
  };
  const shares: number[][] = [[], [], []];
  const rows = Object.entries(kernels).map(([name, { timed, functional }]) => {
    const run =
      (count: number, parameters: string[], ...flags: string[]) =>
      () =>
        fetchline([
          name,
          '--set',
          `cores=${count}`,
          ...flags,
          ...[`threads=${count}`, ...parameters].flatMap((p) => ['--param', p]),
        ]);
    const runs = fastest(run(1, timed), run(4, timed), run(64, timed), run(4, functional, '--functional'));
    const [one, four, many, untimed] = runs;
    [four.rate / one.rate, many.rate / one.rate, untimed.rate / four.rate].forEach((share, i) =>
      shares[i].push(share),
    );
    return [name, ...runs.map(({ rate }) => millions(rate)), `${mebibytes(one)}, ${mebibytes(many)}`];
  });
  const [four, many, untimed] = shares.map(geometricMean);
  rows.push([
    'Geometric mean',
    '',
    `${percent(four)} of 1`,
    `${percent(many)} of 1`,
    `${untimed.toFixed(1)} times 4`,
    '',
  ]);
  printTable(
    ['M instructions per CPU second', '1 core', '4 cores', '64 cores', 'Functional', 'MiB for 1, 64'],
    rows,
  );
}

function length() {
  const trace = join(traceFolder, 'cc1.champsimtrace.xz');
  const workloads = {
    jacobi: ['jacobi', '--set', 'cores=1', '--param', 'threads=1', '--param', 'sweeps=1M'],
  };
  if (existsSync(trace)) Object.assign(workloads, { cc1: [trace, '--machine', 'champsim', '--wrap'] });
  const rows = Object.entries(workloads).map(([name, args]) => {
    const [short, long] = fastest(
      ...['5M', '50M'].map((count) => () => fetchline([...args, '--instructions', count])),
    );
    return [name, (long.seconds / short.seconds).toFixed(1), mebibytes(short), mebibytes(long)];
  });
  printTable(['5 M and 50 M instructions', 'Times as long', 'MiB, short', 'MiB, long'], rows);
}

const parts = { traces, cores, length };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) parts[name]();
