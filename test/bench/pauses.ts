import { fastest, fetchline, printTable } from './measure.js';

/* node test/bench/run.js pauses: the CPU time of one load as its pauses grow tenfold, and tenfold again. */

const PAUSES = [1000, 10_000, 100_000];
const LINES = 100_000;

const rows = ['bluetree', 'tdm-tree'].flatMap((kind) => {
  const machine = ['--machine', 'bluetree', '--set', `interconnect.kind=${kind}`];
  const runs = fastest(
    ...PAUSES.map(
      (pause) => () =>
        fetchline(['line-reader', ...machine, '--param', `lines=${LINES}`, '--param', `pause=${pause}`]),
    ),
  );
  return runs.map(({ cycles, seconds }, index) => [
    `\`${kind}\``,
    PAUSES[index].toLocaleString('en'),
    cycles.toLocaleString('en'),
    seconds.toFixed(2),
    (seconds / runs[0].seconds).toFixed(2),
  ]);
});
printTable(['Tree', 'Pause', 'Simulated cycles', 'CPU seconds', 'Times as long'], rows);
