import { blockCost, type BlockTiming } from '../../analysis/realtime/wcet/block.js';
import type { WcetMode } from '../../analysis/realtime/wcet/timing.js';
import { estimateText, savingsText } from '../../analysis/realtime/wcet/wcet-text.js';
import { InputError } from '../../kernel/errors.js';
import type { GuestConsole } from '../../ports/workload.js';
import { estimateWcet, machineTiming } from '../../run/wcet-run.js';
import { readInputBlocking } from '../host-input.js';
import type { Invocation } from '../invocation.js';
import { chooseMachine } from '../run/machine-choice.js';
import { refuseOptions as refuse } from '../option-values.js';
import type { RunOptions } from '../run/run-options.js';
import { runSource } from '../run/run-source.js';

const DEFAULT_MACHINE = 'bluetree';
const DEFAULT_LOADS = [0, 1, 2, 3, 4];
const OF_A_PROGRAM = ['param', 'file', 'env', 'fastForward', 'instructions', 'seed'] as const;

export interface WcetCommandOptions extends Pick<
  RunOptions,
  'machine' | 'set' | (typeof OF_A_PROGRAM)[number]
> {
  mode?: WcetMode;
  prefetchGap?: number;
  blocks?: number[];
  loads?: number[];
  access?: number;
  json?: boolean;
}

interface Output {
  data: unknown;
  lines: string[];
}

export async function printWcet(
  program: string | undefined,
  options: WcetCommandOptions,
  invocation: Invocation,
): Promise<void> {
  const { data, lines } = await (program === undefined
    ? ofBlocks(options, invocation)
    : ofProgram(program, options, invocation));
  if (options.json) invocation.screen.printJson(data);
  else invocation.screen.printLines(lines);
}

async function ofProgram(
  program: string,
  options: WcetCommandOptions,
  { screen, guestArguments }: Invocation,
): Promise<Output> {
  refuse(
    options,
    ['blocks', 'loads', 'access'],
    'is for a table of blocks; leave out either it or the program',
  );
  const { machine = DEFAULT_MACHINE, mode = 'full', prefetchGap } = options;
  const source = await runSource([program], guestArguments, { ...options, machine, json: undefined });
  if (!('request' in source))
    throw new InputError('a WCET estimate needs a run from its start, not a snapshot');
  const console: GuestConsole = {
    read: () => readInputBlocking(() => screen.clearStatus()),
    write: (_stream, bytes) => screen.pass('stderr', bytes),
  };
  const estimate = estimateWcet(source.request, console, { mode, prefetchGap });
  for (const warning of estimate.warnings) screen.warn(warning);
  return { data: estimate, lines: estimateText(estimate) };
}

async function ofBlocks(options: WcetCommandOptions, invocation: Invocation): Promise<Output> {
  const { blocks: lengths, loads = DEFAULT_LOADS } = options;
  if (lengths === undefined) throw new InputError('give a program, or --blocks with lengths such as 1,2,5');
  refuse(options, OF_A_PROGRAM, 'has no effect with --blocks, which runs no program');
  if (invocation.guestArguments.length > 0) throw new InputError('--blocks takes no guest arguments');
  const timing = await blockTiming(options, invocation);
  const blocks = lengths.map((lines) => loads.map((count) => blockCost(lines, count, timing)));
  return { data: { timing, blocks: blocks.flat() }, lines: savingsText(timing, blocks) };
}

async function blockTiming(options: WcetCommandOptions, { screen }: Invocation): Promise<BlockTiming> {
  const { machine = DEFAULT_MACHINE, set, mode = 'full', access, prefetchGap } = options;
  if (access === undefined) {
    const chosen = await chooseMachine({ machine, set });
    for (const warning of chosen.warnings) screen.warn(warning);
    return machineTiming(chosen.machine, { mode, prefetchGap });
  }
  refuse(
    options,
    ['machine', 'set', 'mode'],
    'has no effect with --access, which takes the place of a machine',
  );
  if (prefetchGap === undefined) throw new InputError('--access needs --prefetch-gap');
  return { access, lookup: 0, prefetchGap };
}
