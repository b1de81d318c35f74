import type { Command } from 'commander';
import type { Draft, StepRequest } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import { addFilterOptions, filterOf, type FilterOptions } from '../live/bus-events.js';
import type { Invocation } from '../invocation.js';
import { countFrom, refuseOptions } from '../option-values.js';
import { runCommand, type RunCommandOptions, steer } from '../live/run-command.js';

interface StepOptions extends RunCommandOptions, FilterOptions {
  cycles?: number;
  instructions?: number;
  events?: number;
}

export function addStep(program: Command, { screen }: Invocation): void {
  const command = runCommand(program, 'step', 'advance a paused run, until the first count is reached')
    .option('--cycles <n>', 'so many cycles (default: 1, without another count)', countFrom(1))
    .option('--instructions <n>', 'until so many instructions have retired', countFrom(1))
    .option('--events <n>', 'until so many bus events have come', countFrom(1));
  addFilterOptions(command, "count only this core's instructions or events").action(
    (runId: string, options: StepOptions) => {
      const step = stepOf(options);
      return steer(screen, options, (client) => client.step(runId, step));
    },
  );
}

function stepOf(options: StepOptions): Draft<StepRequest> {
  const { cycles, instructions, events, core } = options;
  if (events === undefined)
    refuseOptions(options, ['component', 'kind', 'address', 'physical'], 'picks events; add --events N');
  if (instructions === undefined && events === undefined) {
    if (core !== undefined) throw new InputError('--core needs --instructions N or --events N');
    return { cycles: cycles ?? 1 };
  }
  return {
    cycles,
    ...(instructions === undefined ? {} : { instructions, core }),
    ...(events === undefined ? {} : { events, filter: filterOf(options) }),
  };
}
