import type { Command } from 'commander';
import type { Table } from '../../../clients/typescript/index.js';
import { grouped, printable, table } from '../../analysis/report-text.js';
import { addAddressOptions, type AddressOptions } from '../live/bus-events.js';
import { withDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { smallNumber } from '../option-values.js';
import { runCommand, type RunCommandOptions } from '../live/run-command.js';

type InspectOptions = RunCommandOptions & AddressOptions & { set?: number };

export function addInspect(program: Command, { screen }: Invocation): void {
  const command = runCommand(program, 'inspect', "show a part of a run's machine as it is now")
    .argument('[target]', 'a component or "memory"; without one, the targets are listed')
    .option('--set <n>', 'a set of a cache, by its number', smallNumber);
  addAddressOptions(command, 'the line or the bytes to show', 'in a mix: whose address is meant').action(
    async (runId: string, target: string | undefined, options: InspectOptions) => {
      const { address, physical, core, set } = options;
      const { cycle, tables } = await withDaemon(options.daemon, (client) =>
        client.inspect(runId, { target, address, physical, core, set }),
      );
      const plain = tables.map((each) => ({ ...each, rows: each.rows.map(({ cells }) => cells) }));
      if (options.json) screen.printJson({ cycle, tables: plain });
      else screen.printLines([`${runId} at cycle ${grouped(cycle)}`, ...tables.flatMap(linesOf)]);
    },
  );
}

function linesOf({ title, columns, rows }: Table): string[] {
  const cells = [columns, ...rows.map((row) => row.cells)].map((row) => row.map(printable));
  return ['', printable(title), ...(rows.length === 0 ? ['(empty)'] : table(cells, columns.length))];
}
