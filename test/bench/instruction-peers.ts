import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fetchline, percent, printTable, scratch, traceFolder } from './measure.js';

/*
 * node test/bench/run.js instruction-peers [PATTERN [RUN OPTION]...]
 * Sets our L1I prefetchers on the preset ipc1 beside the entries to the first Instruction Prefetching Championship
 * in its own ChampSim, on the runs whose PREFETCHER/TRACE matches. The folder IPC1_BINS holds a ChampSim for each,
 * named as we name the prefetcher, and one named `none`. Their output is kept in CHAMPSIM_RESULTS, if that is set.
 */

const WARMUP = 2_000_000;
/** ChampSim reads ahead of what it retires, and starts a trace again at its end. */
const UNUSED_RECORDS = 2000;
/** The parameters that bring each of ours nearest to its peer. */
const PEERS: Record<string, string[]> = {
  'on-miss': ['spareMshrs=true'],
  'fnl-mma': ['updated=true'],
  djolt: ['streamRepeats=true'],
  eip: [],
};

/** A miss is a line that fetch had to wait for, so a late prefetch is one. Fills are misses and prefetches. */
type Outcome = { ipc: number; mpki: number; fillsPki: number };
type Trace = { name: string; path: string; measured: number };

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

const referencePath = join(traceFolder, 'reference.json');
if (!existsSync(referencePath)) fail('Set CHAMPSIM_TRACES to a folder with a reference.json.');
const listed: Record<string, { file: string; instructions: number }> = JSON.parse(
  readFileSync(referencePath, 'utf8'),
).traces;
const traces: Trace[] = Object.entries(listed)
  .filter(([name]) => name.startsWith('ipc1_'))
  .map(([name, { file, instructions }]) => ({
    name,
    path: join(traceFolder, file),
    measured: instructions - WARMUP - UNUSED_RECORDS,
  }));
const filter = new RegExp(process.argv[2] ?? '');
const extra = process.argv.slice(3);
const kept = process.env.CHAMPSIM_RESULTS ?? scratch;
mkdirSync(kept, { recursive: true });

function outcomeOf(instructions: number, cycles: number, misses: number, fills: number): Outcome {
  const perThousand = 1000 / instructions;
  return { ipc: instructions / cycles, mpki: misses * perThousand, fillsPki: fills * perThousand };
}

function runChampSim(prefetcher: string, { path, measured }: Trace): string {
  const folder = process.env.IPC1_BINS;
  if (!folder) fail("Set IPC1_BINS to a folder of builds of ChampSim's tag IPC1, one for each prefetcher.");
  const binary = join(folder, prefetcher);
  const args = ['-warmup_instructions', `${WARMUP}`, '-simulation_instructions', `${measured}`];
  const { status, stdout, stderr, error } = spawnSync(binary, [...args, '-traces', path], {
    encoding: 'utf8',
  });
  if (status !== 0) fail(`${binary} failed: ${error?.message ?? stderr}`);
  return stdout;
}

function theirs(prefetcher: string, trace: Trace): Outcome {
  const path = join(kept, `${prefetcher}-${trace.name}.txt`);
  if (!existsSync(path)) writeFileSync(path, runChampSim(prefetcher, trace));
  const output = readFileSync(path, 'utf8');
  const numbers = (pattern: RegExp) =>
    (pattern.exec(output) ?? fail(`${path} has no line like ${pattern}.`)).slice(1).map(Number);
  const [instructions, cycles] = numbers(/^Finished CPU 0 instructions: (\d+) cycles: (\d+)/m);
  // It counts a miss at the fill, and a prefetch that a fetch has joined is a LOAD by then.
  const [misses] = numbers(/^L1I LOAD .* MISS: +(\d+)/m);
  const [fills] = numbers(/^L1I TOTAL .* MISS: +(\d+)/m);
  return outcomeOf(instructions, cycles, misses, fills);
}

function ours(prefetcher: string, { path, measured }: Trace): Outcome {
  const settings = (PEERS[prefetcher] ?? []).map((setting) => `l1i.prefetcher.${prefetcher}.${setting}`);
  const { stats, instructions, cycles } = fetchline([
    ...[path, '--machine', 'ipc1', '-w', `${WARMUP}`, '-i', `${measured}`],
    ...[`l1i.prefetcher=${prefetcher}`, ...settings].flatMap((setting) => ['--set', setting]),
    ...extra,
  ]);
  const l1i = (name: string) => stats[`core0.l1i.${name}`] ?? 0;
  const misses = l1i('misses');
  return outcomeOf(instructions, cycles, misses + l1i('prefetch.late'), misses + l1i('prefetch.issued'));
}

const both = (prefetcher: string, trace: Trace) =>
  [theirs, ours].map((side) => side(prefetcher, trace)).reverse();
const pair = (values: number[], digits: number) => values.map((value) => value.toFixed(digits)).join(' / ');

const runs = Object.keys(PEERS).flatMap((prefetcher) =>
  traces.filter(({ name }) => filter.test(`${prefetcher}/${name}`)).map((trace) => ({ prefetcher, trace })),
);
if (runs.length === 0) fail(`No PREFETCHER/TRACE matches ${filter}.`);

const baselines = new Map<Trace, Outcome[]>();
for (const { trace } of runs) if (!baselines.has(trace)) baselines.set(trace, both('none', trace));
printTable(
  ['No prefetcher', 'IPC', 'L1I misses'],
  [...baselines].map(([{ name }, [our, their]]) => [
    name,
    pair([our.ipc, their.ipc], 3),
    pair([our.mpki, their.mpki], 2),
  ]),
);

printTable(
  ['Prefetcher', 'Trace', 'Coverage', 'Gap', 'L1I fills', 'Speedup'],
  runs.map(({ prefetcher, trace }) => {
    const before = baselines.get(trace)!;
    const [our, their] = both(prefetcher, trace);
    const coverage = [our, their].map(({ mpki }, side) => 1 - mpki / before[side].mpki);
    return [
      prefetcher,
      trace.name,
      coverage.map(percent).join(' / '),
      (100 * (coverage[0] - coverage[1])).toFixed(1),
      pair([our.fillsPki, their.fillsPki], 1),
      pair([our.ipc / before[0].ipc, their.ipc / before[1].ipc], 3),
    ];
  }),
);
