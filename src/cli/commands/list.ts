import { Argument, type Command } from 'commander';
import { table } from '../../analysis/report-text.js';
import { InputError } from '../../kernel/errors.js';
import type { Invocation } from '../invocation.js';
import { addPluginOption } from '../plugin-option.js';

interface Listed {
  name: string;
  summary: string;
}

const CATALOGUES: Record<string, () => Promise<Listed[]>> = {
  prefetchers: async () => (await import('../../prefetch/registry.js')).listPrefetchers(),
  throttles: async () => (await import('../../prefetch/registry.js')).listThrottles(),
  machines: async () => (await import('../../machine/presets.js')).listPresets(),
  workloads: async () => [
    ...(await import('../../scenario/bundled.js')).listBundledScenarios(),
    ...(await import('../../workload/bundled.js')).listBundledWorkloads(),
    ...(await (await import('../../scenario/loads/bundled.js')).listBundledLoads()),
    ...(await import('../../workload/collections.js')).listCollections(),
  ],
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
