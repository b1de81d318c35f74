import { type Command, Option } from 'commander';
import type { Lengths } from '../study/experiment.js';
import { countFrom, countOrRegion, jsonOption, nonEmpty, quietOption, repeated } from './option-values.js';
import { addPluginOption } from './plugin-option.js';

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
    .addOption(jsonOption())
    .option('--csv <file>', 'write every metric of every point; - for stdout', nonEmpty)
    .option('--html <file>', 'write a self-contained report with plots; - for stdout', nonEmpty)
    .addOption(quietOption());
}
