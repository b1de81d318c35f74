import { type Command, Option } from 'commander';
import type { Client } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import { type DaemonOptions, withLastingDaemon } from '../live/daemon-access.js';
import { Delivery, type DeliveryOptions } from '../run/delivery.js';
import { ExitStatus } from '../exit-status.js';
import type { FollowOptions } from '../live/follow-run.js';
import type { Invocation } from '../invocation.js';
import {
  daemonOption,
  jsonOption,
  milliseconds,
  outputDirOption,
  quietOption,
  reconnectOption,
  refuseOptions,
  repeated,
} from '../option-values.js';
import type { Screen } from '../screen.js';

interface AttachOptions extends Omit<DeliveryOptions, 'format'>, DaemonOptions {
  format?: DeliveryOptions['format'] | 'jsonl' | 'csv';
  stdin?: boolean;
  stats?: string[];
  interval?: number;
  recorded?: boolean;
}

export function addAttach(program: Command, invocation: Invocation): void {
  const { screen } = invocation;
  const formats = "the report's shape (default: fetchline), or a stream of samples on stdout";
  program
    .command('attach')
    .description('watch a run on a daemon until it ends; Ctrl-C leaves it running')
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .addOption(jsonOption())
    .addOption(new Option('--format <name>', formats).choices(['fetchline', 'champsim', 'jsonl', 'csv']))
    .option('--stats <pattern>', 'stream only the statistics that match; may be repeated', repeated)
    .option('--interval <time>', 'host time between streamed samples (default: 250ms)', milliseconds)
    .option('--recorded', 'stream every sample that the run records, from its start')
    .addOption(quietOption())
    .addOption(outputDirOption())
    .option('--stdin', 'send standard input to a guest that waits for it')
    .addOption(reconnectOption())
    .action(async (runId: string, options: AttachOptions) => {
      const { format } = options;
      const streams = format === 'jsonl' || format === 'csv';
      checkOptions(options, streams);
      const delivery = new Delivery(screen, {
        ...options,
        format: streams ? undefined : format,
        stdoutIsTaken: streams,
      });
      const { fetchEndedRun, followRun } = await import('../live/follow-run.js');
      process.once('SIGINT', () => {
        screen.notice(`detached from run ${runId}`);
        process.exit(ExitStatus.Cancelled);
      });
      invocation.exitStatus = await withLastingDaemon(options, screen, async (client) => {
        const stream = streams ? await streamOf(client, runId, options, screen) : undefined;
        const ended = await followRun(client, runId, delivery, { feedInput: options.stdin ?? false, stream });
        return ended ? delivery.deliver(await fetchEndedRun(client, runId)) : ExitStatus.OutputClosed;
      });
    });
}

function checkOptions(options: AttachOptions, streams: boolean): void {
  if (!streams)
    refuseOptions(options, ['stats', 'interval', 'recorded'], 'needs --format jsonl or --format csv');
  if (options.recorded)
    refuseOptions(
      options,
      ['interval'],
      'has no effect with --recorded; see --sample-cycles of `fetchline run`',
    );
  if (streams && options.json === '-')
    throw new InputError(`--format ${options.format} takes stdout; give --json a file`);
}

async function streamOf(
  client: Client,
  runId: string,
  { format, stats: patterns = ['*'], interval, recorded }: AttachOptions,
  screen: Screen,
): Promise<FollowOptions['stream']> {
  const { csvWriter, jsonLinesWriter } = await import('../live/sample-stream.js');
  const samples = { patterns, sampleIntervalMs: interval, recorded };
  if (format === 'jsonl') return { samples, write: jsonLinesWriter(screen, patterns) };
  // The first recorded sample may lack statistics that later ones have.
  const columns = recorded ? (await client.series(runId, { patterns, maxPoints: 1 })).columns : [];
  const knownNames = columns.map(({ name }) => name);
  return { samples, write: csvWriter(screen, patterns, knownNames) };
}
