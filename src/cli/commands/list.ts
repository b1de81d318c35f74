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

interface Listing {
  entries: Listed[];
  lines: string[];
}

export function addList(program: Command, { screen }: Invocation): void {
  addPluginOption(program.command('list'))
    .description('list what comes with Fetchline, and what prefetchers and throttles store')
    .addArgument(new Argument('<kind>', 'what to list').choices(Object.keys(CATALOGUES)))
    .option('--json', 'print a JSON array, with the parameters of each entry')
    .action(async (kind: string, options: { json?: boolean; plugin?: string[] }) => {
      const isMechanism = kind === 'prefetchers' || kind === 'throttles';
      if (options.plugin && !isMechanism)
        throw new InputError(`a plug-in adds no ${kind}; leave out --plugin`);
      const { entries, lines } = await (isMechanism ? mechanisms(kind, options.plugin) : others(kind));
      screen.printLines(options.json ? [JSON.stringify(entries, null, 2)] : lines);
    });
}

async function others(kind: string): Promise<Listing> {
  const entries = await CATALOGUES[kind]();
  return {
    entries,
    lines: table(
      entries.map(({ name, summary }) => [name, summary]),
      2,
    ),
  };
}

async function mechanisms(kind: 'prefetchers' | 'throttles', pluginPaths?: string[]): Promise<Listing> {
  const { loadPlugins } = await import('../../run/plugins/load.js');
  const { Catalogue } = await import('../../prefetch/catalogue.js');
  const { toListing } = await import('../../prefetch/registry.js');
  const { defaultStorage, storageText } = await import('../../machine/default-storage.js');
  const plugged = (await loadPlugins(pluginPaths)).mechanisms;
  const catalogue = new Catalogue().add(plugged);
  const entries = [...(await LISTINGS[kind]()), ...plugged[kind].map(toListing)].map((entry) => ({
    ...entry,
    storage: defaultStorage(kind === 'throttles' ? 'throttle' : 'prefetcher', entry, catalogue),
  }));
  const rows = entries.map(({ name, storage, summary }) => [
    name,
    `${storageText(storage).padStart(9)} at ${storage.level}`,
    summary,
  ]);
  return { entries, lines: table(rows, 3) };
}
