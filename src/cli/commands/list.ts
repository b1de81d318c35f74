import { Argument, type Command } from 'commander';
import { table } from '../../analysis/report-text.js';
import type { Invocation } from '../invocation.js';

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
    ...(await import('../../workload/collections.js')).listCollections(),
  ],
  studies: async () => (await import('../../study/bundled.js')).listStudies(),
};

export function addList(program: Command, { screen }: Invocation): void {
  program
    .command('list')
    .description('list what comes with Fetchline')
    .addArgument(new Argument('<kind>', 'what to list').choices(Object.keys(CATALOGUES)))
    .option('--json', 'print a JSON array, with the parameters of each entry')
    .action(async (kind: string, options: { json?: boolean }) => {
      const entries = await CATALOGUES[kind]();
      const rows = entries.map(({ name, summary }) => [name, summary]);
      if (options.json) screen.printLines([JSON.stringify(entries, null, 2)]);
      else if (rows.length === 0) screen.notice(`this release has no ${kind}`);
      else screen.printLines(table(rows, 2));
    });
}
