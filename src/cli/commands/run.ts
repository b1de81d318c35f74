import { type Command, Option } from 'commander';
import { withChange } from '../run/change-option.js';
import { withLastingDaemon } from '../live/daemon-access.js';
import { Delivery } from '../run/delivery.js';
import type { Invocation } from '../invocation.js';
import {
  countFrom,
  countOrRegion,
  cyclesPerSecond,
  daemonOption,
  formatOption,
  jsonOption,
  memorySize,
  nonEmpty,
  outputDirOption,
  quietOption,
  reconnectOption,
  repeated,
} from '../option-values.js';
import { addPluginOption } from '../plugin-option.js';
import { checkRunOptions, type RunOptions } from '../run/run-options.js';

export function addRun(program: Command, invocation: Invocation): void {
  addPluginOption(program.command('run'))
    .description('simulate a program, a scenario, a trace or a mix, or go on from a snapshot')
    .usage('<workload>... [options] [-- guest arguments]')
    .argument('<workload...>', 'a file or a bundled workload; several make a mix, one a core')
    .option('--machine <preset|file>', 'the machine to simulate (default: the preset "default")', nonEmpty)
    .option('--set <key=value>', 'change one setting of the machine; may be repeated', repeated)
    .option(
      '--change <cycle:key=value>',
      'change a prefetcher or throttle at a cycle; may be repeated',
      withChange,
    )
    .option(
      '--param <name=value>',
      'set a parameter of a scenario or bundled workload; may be repeated',
      repeated,
    )
    .option('--file <path[=name]>', 'let the guest read a file or a folder; may be repeated', repeated)
    .option('--env <name=value>', "set a variable of the guest's environment; may be repeated", repeated)
    .option('--repeat-workloads', "fill the machine's cores by repeating the list of workloads")
    .option('--fast-forward <n|roi>', 'first execute this far without timing', countOrRegion)
    .option('--warmup <n>', 'instructions of each core before measurement starts', countFrom(0))
    .option('--instructions <n>', 'stop after this many measured instructions of each core', countFrom(1))
    .option('-w, --warmup-instructions <n>', "ChampSim's name for --warmup", countFrom(0))
    .option(
      '-i, --simulation-instructions <n>',
      'as --instructions, with a warm-up of a fifth unless given',
      countFrom(1),
    )
    .addOption(new Option('--warmup_instructions <n>').argParser(countFrom(0)).hideHelp())
    .addOption(new Option('--simulation_instructions <n>').argParser(countFrom(1)).hideHelp())
    .option('-c, --cloudsuite', 'read traces as 96-byte cloudsuite records')
    .option('--wrap', 'start a trace again at its end; needs a limit')
    .option('--cycles <n>', 'stop at this cycle, counted from the very start', countFrom(1))
    .option('--seed <n>', 'the seed of all random choices (default: 1)', countFrom(0))
    .option('--seeds <n>', 'try this many seeds, and stop at the first that fails', countFrom(1))
    .option('--functional', 'execute without timing')
    .option('--check', 'turn on every invariant checker')
    .addOption(jsonOption())
    .addOption(formatOption())
    .addOption(quietOption())
    .option('--hide-heartbeat', 'leave out the progress bar')
    .addOption(outputDirOption())
    .option('--export-trace <file>', 'write the measured instructions as a ChampSim trace', nonEmpty)
    .option('--timeline <file>', "write the threads' timeline for Perfetto", nonEmpty)
    .option('--requests <file>', 'write every request of a memory tree as CSV', nonEmpty)
    .option('--save <file>', 'write a snapshot where --cycles stops the run', nonEmpty)
    .option('--trust-snapshot', 'run the plug-in code that a snapshot holds')
    .addOption(daemonOption('run on a daemon: the URL that serve printed, or "local"'))
    .option('--detach', "print the run's id and leave the run to the daemon")
    .option('--paused', 'create the run on the daemon paused')
    .option('--name <name>', 'a label for the run on the daemon', nonEmpty)
    .option('--sample-cycles <n>', 'have the daemon record a sample every so many cycles', countFrom(100))
    .option('--memory <size>', 'the most memory for the run on the daemon', memorySize)
    .option('--pace <n>', 'the most cycles that the daemon simulates in a second', cyclesPerSecond)
    .option('--record-timeline', "have the daemon record the threads' timeline, for `fetchline view`")
    .addOption(reconnectOption())
    .action(async (workloads: string[], options: RunOptions) => {
      invocation.exitStatus = await run(workloads, options, invocation);
    });
}

async function run(workloads: string[], options: RunOptions, invocation: Invocation): Promise<number> {
  checkRunOptions(workloads, options);
  const delivery = new Delivery(invocation.screen, options);
  const { runSource } = await import('../run/run-source.js');
  const source = await runSource(workloads, invocation.guestArguments, options);
  if ('request' in source) delivery.warn(source.request.warnings ?? []);
  if (options.seeds !== undefined && 'request' in source) {
    const { searchSeeds } = await import('../run/seed-search.js');
    return searchSeeds(source.request, options.seeds, delivery, invocation.words);
  }
  if (options.daemon === undefined) {
    const { runEmbedded } = await import('../run/embedded-run.js');
    return runEmbedded(source, delivery, options);
  }
  const { runRemotely } = await import('../run/remote-run.js');
  return withLastingDaemon(options, invocation.screen, (client) =>
    runRemotely(client, source, delivery, options),
  );
}
