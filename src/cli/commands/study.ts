import type { Command } from 'commander';
import { addBatchOptions, type BatchOptions } from '../batch/batch-options.js';
import type { Invocation } from '../invocation.js';
import { nonEmpty, repeated } from '../option-values.js';

export interface StudyOptions extends BatchOptions {
  quick?: boolean;
  experiment?: string[];
}

export function addStudy(program: Command, invocation: Invocation): void {
  const command = program
    .command('study')
    .description("run a sweep, or a paper's comparison with its claims")
    .argument('<study>', 'a bundled study or a study file')
    .argument('[workload...]', "your own workloads in place of the study's, written as for compare")
    .option('--quick', 'run the short form, which only shows that the study works')
    .option('--experiment <name>', 'run only this experiment; may be repeated', repeated);
  addBatchOptions(command)
    .option('--markdown <file>', 'write the claims and verdicts as a table; - for stdout', nonEmpty)
    .action(async (name: string, workloads: string[], options: StudyOptions) => {
      const { study } = await import('../batch/batch-commands.js');
      invocation.exitStatus = await study(name, workloads, options, invocation.screen);
    });
}
