import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { estimateWcet } from '../../src/run/wcet-run.js';
import { recordingConsole, requestFor, simulate } from '../support/simulate.js';
import { percent, printTable } from './measure.js';

/*
 * node test/bench/run.js tacle programs|leaves|credit|prefetching [PATTERN]
 * Runs the single-path programs in the folder TACLE_BIN, whose names match, on Garside's tree against saturating
 * neighbours, and sets each run beside its WCET estimate. It fails if a run exceeds a bound.
 */

const LEAVES = 16;
const TREE = [
  'cores=1',
  `interconnect.leaves=${LEAVES}`,
  'interconnect.alpha=3',
  'interconnect.buffering=input',
  'memory.latency=50',
];
const SATURATED = 'interconnect.neighbours=sequential';

const grouped = (count: number) => count.toLocaleString('en-US');

function optionsAt(leaf: number, ...settings: string[]) {
  return { machine: 'bluetree', set: [...TREE, `interconnect.placement=${leaf}`, ...settings] };
}

function run(program: string, leaf: number, ...settings: string[]) {
  const result = simulate(join(folder, program), optionsAt(leaf, ...settings));
  if (result.status !== 'completed' || result.exitCode !== 0)
    throw new Error(`${program} at leaf ${leaf}: ${result.message ?? `exit status ${result.exitCode}`}`);
  return result;
}

function estimate(program: string, leaf: number, mode: 'full' | 'published', ...settings: string[]) {
  const request = requestFor(join(folder, program), optionsAt(leaf, SATURATED, ...settings));
  return estimateWcet(request, recordingConsole(), { mode });
}

function againstNeighbours(program: string, leaf: number) {
  const { cycles, instructions, stats } = run(program, leaf, SATURATED);
  const wcet = estimate(program, leaf, 'full').withoutPrefetching;
  if (cycles > wcet) throw new Error(`${program} at leaf ${leaf} took ${cycles} cycles, beyond its ${wcet}`);
  const [requests, worst, bound] = ['requests', 'max', 'bound'].map((name) => stats[`tree.client0.${name}`]);
  return { cycles, instructions, wcet, requests, worst, bound };
}

function byProgram() {
  const rows = programs.map((program) => {
    const { cycles, instructions, wcet, requests, worst } = againstNeighbours(program, 1);
    const counts = [instructions, requests, run(program, 1).cycles, cycles, wcet].map(grouped);
    return [program, ...counts, percent(cycles / wcet), worst];
  });
  printTable(
    ['Program', 'Instructions', 'Requests', 'Alone', 'Saturated', 'WCET', 'Of WCET', 'Worst request'],
    rows,
  );
}

function byLeaf() {
  const rows = Array.from({ length: LEAVES }, (_, leaf) => {
    const runs = programs.map((program) => againstNeighbours(program, leaf));
    const worst = Math.max(...runs.map((each) => each.worst));
    const times = runs.map(({ cycles, wcet }) => `${grouped(cycles)} (${percent(cycles / wcet)})`);
    return [leaf, grouped(runs[0].bound), grouped(worst), ...times];
  });
  printTable(['Leaf', 'Bound', 'Worst request', ...programs], rows);
}

/** Each column is the program's leaf and the unconnected one. */
function byCredit() {
  const places = [
    [1, 0],
    [7, 0],
    [15, 0],
    [15, 1],
    [15, 2],
  ];
  const rows = programs.map((program) => [
    program,
    ...places.map(([leaf, idle]) => {
      const found = estimate(program, leaf, 'published', `interconnect.unconnected=${idle}`);
      return percent(1 - found.withPrefetching / found.withoutPrefetching);
    }),
  ]);
  printTable(['Program', ...places.map(([leaf, idle]) => `Leaf ${leaf}, ${idle} idle`)], rows);
}

/** With leaf 0 unconnected, whose turns either go to the other leaves or become prefetches. */
function byPrefetching() {
  const IDLE = 'interconnect.unconnected=0';
  const rows = programs.flatMap((program) =>
    [1, 15].map((leaf) => {
      const plain = run(program, leaf, SATURATED, IDLE).cycles;
      const { cycles } = run(program, leaf, SATURATED, IDLE, 'interconnect.prefetcher=wcet-prefetch');
      const { withoutPrefetching, withoutCredit, withPrefetching } = estimate(program, leaf, 'full', IDLE);
      if (plain > withoutPrefetching || cycles > withoutCredit)
        throw new Error(`${program} at leaf ${leaf} exceeded its WCET`);
      const times = [plain, withoutPrefetching, cycles, withPrefetching].map(grouped);
      return [program, leaf, ...times, percent(cycles / withPrefetching)];
    }),
  );
  printTable(
    ['Program', 'Leaf', 'Plain tree', 'Its WCET', 'With `wcet-prefetch`', 'Its estimate', 'Of estimate'],
    rows,
  );
}

const folder = process.env.TACLE_BIN ?? '';
const table = { programs: byProgram, leaves: byLeaf, credit: byCredit, prefetching: byPrefetching }[
  process.argv[2]
];
if (!existsSync(folder) || table === undefined) {
  console.error(
    'Set TACLE_BIN to a folder of programs, and name a table: programs, leaves, credit or prefetching.',
  );
  process.exit(1);
}
const programs = readdirSync(folder).filter((name) => new RegExp(process.argv[3] ?? '').test(name));
table();
