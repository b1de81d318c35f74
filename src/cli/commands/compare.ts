import { type Command, Option } from 'commander';
import type { CacheLevel } from '../../prefetch/prefetcher.js';
import { addBatchOptions, type BatchOptions } from '../batch/batch-options.js';
import type { Invocation } from '../invocation.js';
import { nonEmpty, repeated } from '../option-values.js';

export interface CompareOptions extends BatchOptions {
  machine?: string;
  vary?: string[];
  baseline?: string;
  alone?: string | false;
  level?: CacheLevel;
  rankBy?: string;
  columns?: string;
}

export function addCompare(program: Command, invocation: Invocation): void {
  const command = program
    .command('compare')
    .description('run workloads under several settings, and rank the settings')
    .argument('<workload...>', 'a file, a bundled workload or group, NAME:PARAMETER=VALUE, or a mix a+b')
    .option('--vary <key=a,b,...>', 'a variant for each value; several multiply', repeated)
    .option('--machine <preset|file>', 'the machine to simulate (default: the preset "default")', nonEmpty)
    .option('--baseline <variant>', 'what speedups are relative to (default: none, or the first)', nonEmpty)
    .option(
      '--alone <variant>',
      "the variant under which a mix's members run alone (default: none)",
      nonEmpty,
    )
    .option('--no-alone', 'make no stand-alone runs')
    .addOption(
      new Option('--level <cache>', 'whose accuracy and coverage to show').choices([
        'l1i',
        'l1d',
        'l2',
        'llc',
      ]),
    )
    .option('--rank-by <metric>', 'the metric that orders the table', nonEmpty)
    .option('--columns <metrics>', 'the metrics of the table, with commas between', nonEmpty);
  addBatchOptions(command).action(async (workloads: string[], options: CompareOptions) => {
    const { compare } = await import('../batch/batch-commands.js');
    invocation.exitStatus = await compare(workloads, options, invocation.screen);
  });
}
