import type { Command } from 'commander';
import { addAddressOptions, type AddressOptions, EVENT_TITLES, eventLine } from '../live/bus-events.js';
import { withDaemon } from '../live/daemon-access.js';
import { ExitStatus } from '../exit-status.js';
import type { Invocation } from '../invocation.js';
import { countFrom } from '../option-values.js';
import { runCommand, type RunCommandOptions } from '../live/run-command.js';
import { describeRun, runListing } from '../live/run-description.js';

type FollowOptions = RunCommandOptions & AddressOptions & { maxCycles?: number };

export function addFollow(program: Command, invocation: Invocation): void {
  const { screen } = invocation;
  const command = runCommand(program, 'follow', 'advance a paused run through its next miss, hop by hop');
  addAddressOptions(command, 'only a miss for this address', 'only a miss of this core')
    .option('--max-cycles <n>', 'give up after so many cycles (default: 1M)', countFrom(1))
    .action(async (runId: string, options: FollowOptions) => {
      const { address, physical, core, maxCycles } = options;
      const { run, hops, complete } = await withDaemon(options.daemon, (client) =>
        client.follow(runId, { address, physical, core, maxCycles }),
      );
      if (options.json) screen.printJson({ run: run && runListing(run), hops, complete });
      else {
        if (hops.length > 0) screen.printLines([EVENT_TITLES, ...hops.map(eventLine)]);
        if (run !== null) screen.printLines([describeRun(run)]);
      }
      if (complete) return;
      screen.notice(
        `the run stopped before ${hops.length === 0 ? 'such a miss came' : 'the miss was served'}`,
      );
      invocation.exitStatus = ExitStatus.Failure;
    });
}
