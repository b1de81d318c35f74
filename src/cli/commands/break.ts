import { type Command, InvalidArgumentError } from 'commander';
import type { Breakpoint, Client, Draft, Run, Threshold } from '../../../clients/typescript/index.js';
import { printable, table } from '../../analysis/report-text.js';
import { InputError } from '../../kernel/errors.js';
import { parseCount } from '../../kernel/quantities.js';
import { withDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { countFrom, nonEmpty, once, refuseOptions, smallNumber } from '../option-values.js';
import { runCommand, type RunCommandOptions } from '../live/run-command.js';
import { conditionOf } from '../live/run-description.js';

const ACTIONS = ['cycle', 'address', 'lock', 'phase', 'stat', 'clear'] as const;
/** What the protocol takes for every breakpoint. */
const ALL = 0;

interface BreakOptions extends RunCommandOptions {
  cycle?: number;
  address?: string;
  lock?: string;
  phase?: string;
  stat?: Draft<Threshold>;
  every?: number;
  core?: number;
  clear?: number;
}

export function addBreak(program: Command, { screen }: Invocation): void {
  runCommand(program, 'break', "set or clear a breakpoint, and list the run's breakpoints")
    .option('--cycle <n>', 'pause before this cycle', once(countFrom(1)))
    .option('--address <address>', 'pause when it is executed, loaded or stored to', once(nonEmpty))
    .option('--lock <name>', 'pause when this lock is acquired; * for any', once(nonEmpty))
    .option('--phase <name>', 'pause when this phase begins; * for any', once(nonEmpty))
    .option('--stat <test>', 'pause when PATTERN>=N or PATTERN<=N comes true', once(threshold))
    .option('--every <n>', 'with --stat: cycles between tests (default: 1000)', countFrom(1))
    .option('--core <n>', 'with --address or --lock: only on this core', smallNumber)
    .option('--clear <id|all>', 'remove one breakpoint, or all', once(breakpointId))
    .action(async (runId: string, options: BreakOptions) => {
      checkOptions(options);
      const run = await withDaemon(options.daemon, (client) => act(client, runId, options));
      if (options.json) screen.printJson(run.breakpoints);
      else screen.printLines(listing(run));
    });
}

function checkOptions(options: BreakOptions): void {
  const given = ACTIONS.filter((name) => options[name] !== undefined);
  if (given.length > 1)
    throw new InputError(`--${given[0]} and --${given[1]} need a \`fetchline break\` each`);
  if (given[0] !== 'stat') refuseOptions(options, ['every'], 'needs --stat');
  if (given[0] !== 'address' && given[0] !== 'lock')
    refuseOptions(options, ['core'], 'needs --address or --lock');
}

function act(client: Client, runId: string, options: BreakOptions): Promise<Run> {
  const { cycle, address, lock, phase, stat, every, core, clear } = options;
  if (clear !== undefined) return client.clearBreakpoint(runId, clear);
  if ((cycle ?? address ?? lock ?? phase ?? stat) === undefined) return client.get(runId);
  const statistic = stat && { ...stat, everyCycles: every };
  const breakpoint: Draft<Breakpoint> = { cycle, address, lock, phase, statistic, core };
  return client.setBreakpoint(runId, breakpoint);
}

function listing({ id, breakpoints, hitBreakpoint, stopReason }: Run): string[] {
  if (breakpoints.length === 0) return [`${id} has no breakpoints`];
  const rows = breakpoints.map((each) =>
    [String(each.id), conditionOf(each), each.id === hitBreakpoint ? `hit: ${stopReason}` : ''].map(
      printable,
    ),
  );
  return table([['id', 'pauses at', ''], ...rows], 3);
}

function threshold(text: string): Draft<Threshold> {
  const [, pattern, relation, number = ''] = /^\s*([^<>]*[^<>\s])\s*([<>])=\s*(\S.*)$/.exec(text) ?? [];
  const value = parseCount(number) ?? Number(number || NaN);
  if (Number.isFinite(value)) return { pattern, value, below: relation === '<' };
  throw new InvalidArgumentError("Give PATTERN>=N or PATTERN<=N in quotes, such as 'llc.misses>=10k'.");
}

function breakpointId(text: string): number {
  if (text === 'all') return ALL;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give all, or an id that `fetchline break RUN` lists.');
}
