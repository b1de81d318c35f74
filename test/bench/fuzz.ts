// node test/bench/run.js fuzz [READER]...: mutated inputs for each reader. SEED is the first; TRIALS, how many.
import { Worker } from 'node:worker_threads';
import { campaign } from '../fuzz/campaign.js';
import { TARGETS } from '../fuzz/targets.js';
import { printTable } from './measure.js';

const HANG_SECONDS = 30;
const TRIALS = {
  'protobuf-frame': 200_000,
  'json-frame': 100_000,
  elf: 5000,
  trace: 600,
  scenario: 10_000,
  'scenario-yaml': 5000,
  'load-yaml': 3000,
  snapshot: 2000,
  'snapshot-header': 1000,
  'snapshot-state': 600,
};

/** On a thread of its own, since a hang holds this one. */
const WATCHDOG = `
  const { trial, names } = require('node:worker_threads').workerData;
  for (;;) {
    const seed = trial[1];
    if (Atomics.wait(trial, 1, seed, ${HANG_SECONDS * 1000}) !== 'timed-out') continue;
    require('node:fs').writeSync(2, names[trial[0]] + ', seed ' + seed + ': it hangs\\n');
    process.kill(process.pid, 'SIGKILL');
  }`;

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TARGETS);
if (names.some((name) => !Object.hasOwn(TARGETS, name))) {
  console.error(`the readers are: ${Object.keys(TARGETS).join(', ')}`);
  process.exit(2);
}
const trial = new Int32Array(new SharedArrayBuffer(8));
new Worker(WATCHDOG, { eval: true, workerData: { trial, names }, execArgv: [] }).unref();

const rows = [];
for (const [index, name] of names.entries()) {
  const trials = Number(process.env.TRIALS ?? TRIALS[name]);
  const { read, refused, crashes, longestMs } = await campaign(
    name,
    Number(process.env.SEED ?? 1),
    trials,
    (seed) => {
      trial.set([index, seed]);
      Atomics.notify(trial, 1);
    },
  );
  for (const crash of crashes) console.error(crash.split('\n').slice(0, 4).join('\n'));
  if (crashes.length > 0) process.exitCode = 1;
  rows.push([name, trials, read, refused, crashes.length, longestMs.toFixed(0)]);
}
printTable(['Reader', 'Trials', 'Read', 'Refused', 'Crashes', 'Longest, ms'], rows);
