import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cpuSeconds, fetchline, geometricMean, printTable, scratch, traceFolder } from './measure.js';

/*
 * node test/bench/run.js peers [PATTERN [RUN OPTION]...]
 * Sets our L2 prefetchers beside ChampSim's own, on the runs whose PREFETCHER/TRACE matches. ChampSim is slow, so
 * its results are kept in the folder CHAMPSIM_RESULTS, if that is set, and reused.
 */

const PEERS = {
  spp: { theirs: 'spp_dev', setting: 'CHAMPSIM_SPP_BIN' },
  ampm: { theirs: 'va_ampm_lite', setting: 'CHAMPSIM_AMPM_BIN' },
};

const referencePath = join(traceFolder, 'reference.json');
if (!existsSync(referencePath)) {
  console.error('Set CHAMPSIM_TRACES to a folder with a reference.json.');
  process.exit(1);
}
const reference = JSON.parse(readFileSync(referencePath, 'utf8'));
const filter = new RegExp(process.argv[2] ?? '');
const extra = process.argv.slice(3);
const kept = process.env.CHAMPSIM_RESULTS ?? scratch;
mkdirSync(kept, { recursive: true });

function argumentsOf({ traces: [name], warmup_instructions: warmup, simulation_instructions: measured }) {
  return ['-w', `${warmup}`, '-i', `${measured}`, join(traceFolder, reference.traces[name].file)];
}

function champSim(binary: string, prefetcher: string, run) {
  const path = join(kept, `${prefetcher}-${run.traces[0]}.json`);
  if (!existsSync(path)) cpuSeconds([binary, '--json', path, ...argumentsOf(run)]);
  const [{ roi }] = JSON.parse(readFileSync(path, 'utf8'));
  const [{ instructions, cycles }] = roi.cores;
  const l2 = roi.cpu0_L2C;
  // A demand that joins a prefetch is no miss on either side. What reaches the LLC is counted alike on both.
  const unmerged = (counts) => counts.miss[0] - counts.mshr_merge[0];
  return {
    speedup: instructions / cycles / run.cores[0].ipc,
    instructions,
    counts: [
      unmerged(l2.LOAD) + unmerged(l2.RFO),
      l2['prefetch requested'],
      roi.LLC.PREFETCH.hit[0] + roi.LLC.PREFETCH.miss[0],
      l2['useful prefetch'],
    ],
  };
}

const baselines = new Map<string, number>();

function ours(prefetcher: string, run) {
  const [trace] = run.traces;
  const args = [...argumentsOf(run), '--machine', 'champsim'];
  if (!baselines.has(trace)) {
    const { instructions, cycles } = fetchline(args);
    baselines.set(trace, instructions / cycles);
  }
  const { stats, instructions, cycles } = fetchline([
    ...args,
    '--set',
    `l2.prefetcher=${prefetcher}`,
    ...extra,
  ]);
  const l2 = (name: string) => stats[`core0.l2.${name}`];
  // With no prefetcher of its own, the LLC is asked only for the lines that the L2's sends to it alone.
  const llcOnly = stats['llc.prefetch.requested'] ?? 0;
  return {
    speedup: instructions / cycles / baselines.get(trace)!,
    instructions,
    counts: [
      l2('misses'),
      l2('prefetch.requested') + llcOnly,
      l2('prefetch.issued') + llcOnly,
      l2('prefetch.timely') + l2('prefetch.late'),
    ],
  };
}

const pair = (values: number[], digits: number) => values.map((value) => value.toFixed(digits)).join(' / ');

for (const [prefetcher, { theirs, setting }] of Object.entries(PEERS)) {
  const runs = reference.runs.filter(
    ({ config, traces }) => config === 'no' && filter.test(`${prefetcher}/${traces[0]}`),
  );
  if (runs.length === 0) continue;
  const binary = process.env[setting];
  if (!binary) {
    console.error(`Set ${setting} to ChampSim's default machine, built with ${theirs} at the L2C.`);
    process.exitCode = 1;
    continue;
  }
  const results = runs.map((run) => [ours(prefetcher, run), champSim(binary, prefetcher, run)]);
  const rows = results.map((sides, index) => {
    const speedups = sides.map(({ speedup }) => speedup);
    const perThousand = (column) => sides.map((side) => (1000 * side.counts[column]) / side.instructions);
    const counts = sides[0].counts.map((_, column) => pair(perThousand(column), 2));
    return [runs[index].traces[0], pair(speedups, 3), ...counts];
  });
  const means = [0, 1].map((side) => geometricMean(results.map((sides) => sides[side].speedup)));
  printTable(
    [`${prefetcher} / ${theirs}`, 'Speedup', 'L2 misses', 'Requested', 'Issued', 'Useful'],
    [...rows, ['Geometric mean', pair(means, 3), '', '', '', '']],
  );
}
