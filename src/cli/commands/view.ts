import type { Command } from 'commander';
import { withDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { daemonOption } from '../option-values.js';

export function addView(program: Command, { screen }: Invocation): void {
  program
    .command('view')
    .description('print a description of a run, live or finished, as JSON')
    .argument('<run>', "the run's id")
    .argument('<view>', 'machine, topology, profiles, timeline or prefetchers')
    .addOption(daemonOption())
    .action(async (runId: string, name: string, { daemon }: { daemon?: string }) => {
      const view = await withDaemon(daemon, (client) => client.view<{ recorded?: boolean }>(runId, name));
      if (view.recorded === false) screen.warn('the run has no timeline; start it with --record-timeline');
      screen.printJson(view);
    });
}
