import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../kernel/errors.js';
import type { Lengths } from '../../study/experiment.js';
import type { Shard } from '../../study/shards/division.js';
import { countFrom, countOrRegion, jsonOption, nonEmpty, quietOption, repeated } from '../option-values.js';
import { addPluginOption } from '../plugin-option.js';

export const DEFAULT_WAIT_SECONDS = 600;
export const DEFAULT_SHARD_DIR = 'shards';
const MAX_SHARDS = 100_000;

/** The options that `compare` and `study` share. */
export interface BatchOptions extends Lengths {
  set?: string[];
  variant?: string[];
  file?: string[];
  env?: string[];
  plugin?: string[];
  seed?: number;
  cloudsuite?: boolean;
  jobs?: number;
  cache: boolean;
  redis?: string;
  wait?: number;
  shard?: Shard;
  shardDir?: string;
  merge?: string[];
  json?: string;
  csv?: string;
  html?: string;
  markdown?: string;
  quiet?: boolean;
}

export function addBatchOptions(command: Command): Command {
  return addPluginOption(command)
    .option(
      '--variant <name:settings>',
      'add a variant, as in "both:l1d.prefetcher=stride l2.ways=4"',
      repeated,
    )
    .option('--set <key=value>', 'change one setting under every variant; may be repeated', repeated)
    .option('--fast-forward <n|roi>', 'first execute this far without timing', countOrRegion)
    .option('--warmup <n>', 'instructions of each core before measurement starts', countFrom(0))
    .option('--instructions <n>', 'measure this many instructions of each core', countFrom(1))
    .addOption(
      new Option('--cycles <n>', 'measure this many cycles, after the warm-up')
        .argParser(countFrom(1))
        .conflicts('instructions'),
    )
    .option('-c, --cloudsuite', 'read traces as 96-byte cloudsuite records')
    .option('--seed <n>', 'the seed of all random choices (default: 1)', countFrom(0))
    .option('--file <path[=name]>', 'let programs read a file or a folder; may be repeated', repeated)
    .option('--env <name=value>', "set a variable of the programs' environment; may be repeated", repeated)
    .option('--jobs <n>', "simulations at a time (default: the host's cores)", countFrom(1))
    .option('--no-cache', 'neither reuse results nor keep them')
    .addOption(
      new Option('--redis <url>', 'simulate on the workers at this Redis server')
        .argParser(nonEmpty)
        .conflicts('jobs'),
    )
    .option(
      '--wait <seconds>',
      `give up after this long without Redis or a worker (default: ${DEFAULT_WAIT_SECONDS})`,
      countFrom(1),
    )
    .addOption(
      new Option('--shard <i/n>', 'run share I of N, counted from 1, and write it to a file')
        .argParser(parseShard)
        .conflicts(['json', 'csv', 'html', 'markdown']),
    )
    .option('--shard-dir <dir>', `where --shard writes (default: ${DEFAULT_SHARD_DIR})`, nonEmpty)
    .addOption(
      new Option('--merge <path...>', 'report from these shard files or folders, and simulate nothing')
        .argParser(repeated)
        .conflicts(['shard', 'redis', 'jobs', 'cache']),
    )
    .addOption(jsonOption())
    .option('--csv <file>', 'write every metric of every point; - for stdout', nonEmpty)
    .option('--html <file>', 'write a self-contained report with plots; - for stdout', nonEmpty)
    .addOption(quietOption())
    .hook('preAction', () => checkCompanions(command.opts<BatchOptions>()));
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text.trim())?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Give I/N with I from 1 to N, such as 3/16; N is at most ${MAX_SHARDS}.`);
}

function checkCompanions({ redis, wait, shard, shardDir }: BatchOptions): void {
  if (wait !== undefined && redis === undefined) throw new InputError('--wait is for --redis; leave it out');
  if (shardDir !== undefined && shard === undefined)
    throw new InputError('--shard-dir is for --shard; to read shards, give their folder to --merge');
}
