import type { Command } from 'commander';
import { InputError } from '../../kernel/errors.js';
import { withDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { countFrom, repeated } from '../option-values.js';
import { runCommand, type RunCommandOptions } from '../live/run-command.js';

const MAX_POINTS = 10_000;

interface SeriesOptions extends RunCommandOptions {
  stats?: string[];
  sum?: string[];
  from?: number;
  to?: number;
  points?: number;
}

export function addSeries(program: Command, { screen }: Invocation): void {
  runCommand(program, 'series', "print a run's recorded samples so far as CSV, thinned for a chart")
    .option('--stats <pattern>', 'a column for each statistic that matches; may be repeated', repeated)
    .option('--sum <pattern>', 'one column with the sum of those that match; may be repeated', repeated)
    .option('--from <cycle>', 'leave out earlier samples', countFrom(0))
    .option('--to <cycle>', 'leave out later samples', countFrom(0))
    .option('--points <n>', 'the most rows (default: 1000)', countFrom(1, MAX_POINTS))
    .action(async (runId: string, options: SeriesOptions) => {
      const { stats: patterns = [], sum: sums = [], from: fromCycle = 0, to: toCycle, points } = options;
      if (fromCycle > (toCycle ?? Infinity)) throw new InputError('--from is beyond --to; swap them');
      const { csvLine } = await import('../../study/csv.js');
      const { noSuchStatistic, unmatched } = await import('../live/sample-stream.js');
      const [series, known] = await withDaemon(options.daemon, (client) =>
        Promise.all([
          client.series(runId, { patterns, sums, fromCycle, toCycle, maxPoints: points }),
          client.series(runId, { patterns: [...patterns, ...sums], maxPoints: 1 }),
        ]),
      );
      const names = known.columns.map(({ name }) => name);
      const idle = known.total === 0 ? undefined : unmatched([...patterns, ...sums], names);
      if (idle !== undefined)
        throw new InputError(noSuchStatistic(sums.includes(idle) ? '--sum' : '--stats', idle));
      if (known.total === 0) screen.notice(`run ${runId} has recorded no sample yet`);
      if (options.json) return screen.printJson(series);
      const { cycles, instructions, phases, columns } = series;
      const rows = cycles.map((cycle, row) => [
        ...[cycle, instructions[row], phases[row]],
        ...columns.map(({ values }) => values[row]),
      ]);
      const header = ['cycle', 'instructions', 'phase', ...columns.map(({ name }) => name)];
      screen.print('stdout', [header, ...rows].map(csvLine).join(''));
    });
}
