import { Argument, type Command } from 'commander';
import { table } from '../../analysis/report-text.js';
import { InputError } from '../../kernel/errors.js';
import { type Listed, LISTINGS } from '../../run/listings.js';
import type { Invocation } from '../invocation.js';
import { addPluginOption } from '../plugin-option.js';

const CATALOGUES: Record<string, () => Promise<Listed[]>> = {
  ...LISTINGS,
  studies: async () => (await import('../../study/bundled.js')).listStudies(),
};

export function addList(program: Command, { screen }: Invocation): void {
  addPluginOption(program.command('list'))
    .description('list what comes with Fetchline')
    .addArgument(new Argument('<kind>', 'what to list').choices(Object.keys(CATALOGUES)))
    .option('--json', 'print a JSON array, with the parameters of each entry')
    .action(async (kind: string, options: { json?: boolean; plugin?: string[] }) => {
      const entries = [
        ...(await CATALOGUES[kind]()),
        ...(options.plugin ? await pluggedIn(kind, options.plugin) : []),
      ];
      const rows = entries.map(({ name, summary }) => [name, summary]);
      if (options.json) screen.printLines([JSON.stringify(entries, null, 2)]);
      else if (rows.length === 0) screen.notice(`this release has no ${kind}`);
      else screen.printLines(table(rows, 2));
    });
}

async function pluggedIn(kind: string, paths: string[]): Promise<Listed[]> {
  if (kind !== 'prefetchers' && kind !== 'throttles')
    throw new InputError(`a plug-in adds no ${kind}; leave out --plugin`);
  const { loadPlugins } = await import('../../run/plugins/load.js');
  const { toListing } = await import('../../prefetch/registry.js');
  return (await loadPlugins(paths)).mechanisms[kind].map(toListing);
}
