import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Analysis } from '../../analysis/realtime/bounds.js';
import { parseCount } from '../../kernel/quantities.js';
import type { Invocation } from '../invocation.js';
import { countFrom, jsonOption, nonEmpty, repeated } from '../option-values.js';

export interface BoundsCommandOptions {
  machine?: string;
  set?: string[];
  analysis?: Analysis;
  outstanding?: (number | null)[];
  stress?: number;
  saveLoad?: string;
  deadlines?: (number | null)[];
  budget?: number;
  seed?: number;
  json?: string;
  quiet?: boolean;
}

export function addBounds(program: Command, invocation: Invocation): void {
  program
    .command('bounds')
    .description("work out a memory tree's worst cases, guaranteed bandwidths and hardware cost")
    .option('--machine <preset|file>', 'the machine (default: the preset "bluetree")', nonEmpty)
    .option('--set <key=value>', 'change one setting of the machine; may be repeated', repeated)
    .addOption(
      new Option('--analysis <name>', "the simulated tree's, or an author's (default: machine)").choices([
        'machine',
        'garside',
        'wang',
      ]),
    )
    .option(
      '--outstanding <n,...>',
      "each core's most requests at a time, or one figure for all; or unlimited (default: 1)",
      countsOr('unlimited', 0),
    )
    .option(
      '--stress <client>',
      "search for the traffic that comes closest to this client's bound",
      countFrom(0),
    )
    .option('--save-load <file>', 'with --stress: write that traffic as a load for run', nonEmpty)
    .addOption(
      new Option('--deadlines <cycles,...>', "search for settings that meet each client's deadline; or none")
        .argParser(countsOr('none', 1))
        .conflicts('stress'),
    )
    .option(
      '--budget <n>',
      'requests that --stress simulates, or designs that --deadlines tries',
      countFrom(1),
    )
    .option('--seed <n>', 'the seed of a search (default: 1)', countFrom(0))
    .addOption(jsonOption())
    .option('--quiet', 'leave out the report')
    .action(async (options: BoundsCommandOptions) => {
      const { bounds } = await import('../realtime/bounds-output.js');
      invocation.exitStatus = bounds(options, invocation.screen);
    });
}

/** A list with commas between, in which `word` gives null. */
function countsOr(word: string, min: number): (text: string) => (number | null)[] {
  return (text) =>
    text.split(',').map((item) => {
      if (item.trim().toLowerCase() === word) return null;
      const count = parseCount(item.trim());
      if (count !== null && count >= min) return count;
      throw new InvalidArgumentError(`Give whole numbers from ${min} up, or ${word}, with commas between.`);
    });
}
