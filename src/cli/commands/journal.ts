import type { Command } from 'commander';
import type { JournalEntry, Run } from '../../../clients/typescript/index.js';
import { grouped, printable, table } from '../../analysis/report-text.js';
import { withDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { runCommand, type RunCommandOptions } from '../live/run-command.js';
import { describeRun, runListing } from '../live/run-description.js';
import { shellWord } from '../shell-word.js';

export function addJournal(program: Command, { screen }: Invocation): void {
  runCommand(program, 'journal', 'list the commands that a run was given, and say how to replay it').action(
    async (runId: string, options: RunCommandOptions) => {
      const [{ entries, createJson }, run] = await withDaemon(options.daemon, (client) =>
        Promise.all([client.journal(runId), client.get(runId)]),
      );
      const create = createJson === '' ? null : (JSON.parse(createJson, withoutMarks) as { source: string });
      if (options.json)
        return screen.printJson({ run: runListing(run), create, entries: entries.map(listing) });
      const rows = table([['time (UTC)', 'command', 'then at cycle', 'arguments'], ...entries.map(row)], 4);
      screen.printLines([
        describeRun(run),
        ...(entries.length === 0 ? ['It has been given no commands.'] : rows),
        ...(create === null ? [] : ['', ...replayAdvice(run, create.source === 'snapshot')]),
      ]);
    },
  );
}

function listing({ atMs, cycle, command, argumentsJson }: JournalEntry): object {
  return {
    at: new Date(atMs).toISOString(),
    cycle,
    command,
    arguments: JSON.parse(argumentsJson, withoutMarks) as unknown,
  };
}

function row({ atMs, cycle, command, argumentsJson }: JournalEntry): string[] {
  const time = new Date(atMs).toISOString().slice(0, 19).replace('T', ' ');
  const fields = Object.entries(JSON.parse(argumentsJson, withoutBlanks) ?? {});
  const given = fields.map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return [time, command, grouped(cycle), printable(given.join(' '))];
}

/** Decoding marks each optional field that is present with another, such as `_core`. */
function withoutMarks(key: string, value: unknown): unknown {
  return key.startsWith('_') ? undefined : value;
}

/** The wire fills in every field that a request left out. A pace or a cycle of 0 was meant, though. */
function withoutBlanks(key: string, value: unknown): unknown {
  if (key === 'cycle' || key === 'cyclesPerSecond' || key === 'core') return value;
  const isEmpty = !value || (Array.isArray(value) && value.length === 0);
  return isEmpty || key === 'condition' ? undefined : withoutMarks(key, value);
}

function replayAdvice({ id, changes, status, progress }: Run, isFromSnapshot: boolean): string[] {
  const start = isFromSnapshot ? 'CYCLE_OF_ITS_SNAPSHOT' : '0';
  const limit = status === 'cancelled' && progress?.cycle ? ` --cycles ${progress.cycle}` : '';
  const flags = changes.flatMap(({ cycle, settings }) =>
    settings.map((setting) => `--change ${shellWord(`${cycle}:${setting}`)}`),
  );
  // `run` would make one change of two in the same cycle, which is not the same.
  const fitsRun = flags.length > 0 && new Set(changes.map(({ cycle }) => cycle)).size === changes.length;
  return [
    `To replay it:     fetchline fork ${id} --at ${start}${limit}`,
    ...(fitsRun ? [printable(`Without a daemon: give \`fetchline run\` ${flags.join(' ')}`)] : []),
  ];
}
