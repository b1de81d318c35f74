import type { Command } from 'commander';
import { InputError } from '../../kernel/errors.js';
import { withDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { daemonOption } from '../option-values.js';
import { stateOf } from '../live/run-description.js';

export function addDelete(program: Command, { screen }: Invocation): void {
  program
    .command('delete')
    .description('remove runs from a daemon, with all that is stored for them')
    .argument('<run...>', "the runs' ids")
    .addOption(daemonOption())
    .option('--force', 'also those that have not ended')
    .action((runIds: string[], { daemon, force }: { daemon?: string; force?: boolean }) =>
      withDaemon(daemon, async (client) => {
        const distinct = new Set(runIds);
        // A slip in one id deletes nothing.
        for (const id of distinct) {
          const run = await client.get(id);
          if (!force && run.state !== 'FINISHED' && run.state !== 'ABORTED')
            throw new InputError(`run ${id} is ${stateOf(run)}; cancel it first, or add --force`);
        }
        for (const id of distinct) {
          await client.delete(id, { force });
          screen.printLines([`${id}: deleted`]);
        }
      }),
    );
}
