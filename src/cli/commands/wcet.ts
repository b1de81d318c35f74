import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseCount } from '../../kernel/quantities.js';
import type { Invocation } from '../invocation.js';
import { countFrom, countOrRegion, nonEmpty, repeated } from '../option-values.js';
import type { WcetCommandOptions } from '../realtime/wcet-output.js';

/** Keeps a table quick to work out. */
const MAX_LISTED = 100_000;

export function addWcet(program: Command, invocation: Invocation): void {
  program
    .command('wcet')
    .description("estimate the worst-case time of a program's one path on a memory tree, or of blocks")
    .usage('<program> [options] [-- guest arguments] | --blocks <lengths> [options]')
    .argument('[program]', 'a file or a bundled workload, with one thread')
    .option('--machine <preset|file>', 'a machine on a memory tree (default: "bluetree")', nonEmpty)
    .option('--set <key=value>', 'change one setting of the machine; may be repeated', repeated)
    .addOption(
      new Option('--mode <name>', 'every cycle, or blocking and memory alone (default: full)').choices([
        'full',
        'published',
      ]),
    )
    .option('--prefetch-gap <cycles>', 'between prefetches (default: from an unconnected leaf)', countFrom(1))
    .option('--param <name=value>', 'set a parameter of a bundled workload; may be repeated', repeated)
    .option('--file <path[=name]>', 'let the guest read a file or a folder; may be repeated', repeated)
    .option('--env <name=value>', "set a variable of the guest's environment; may be repeated", repeated)
    .option('--fast-forward <n|roi>', 'first execute this far without timing', countOrRegion)
    .option('--instructions <n>', 'end the path after this many instructions', countFrom(1))
    .option('--seed <n>', 'the seed, which places pages in memory (default: 1)', countFrom(0))
    .option('--blocks <lengths>', 'print the savings for blocks of these numbers of lines', listFrom(1))
    .option('--loads <counts>', 'with --blocks: data accesses in each line (default: 0,1,2,3,4)', listFrom(0))
    .option('--access <cycles>', 'with --blocks: the time of an access, in place of a machine', countFrom(1))
    .option('--json', 'print JSON')
    .action(async (name: string | undefined, options: WcetCommandOptions) => {
      const { printWcet } = await import('../realtime/wcet-output.js');
      await printWcet(name, options, invocation);
    });
}

function listFrom(min: number): (text: string) => number[] {
  return (text) =>
    text.split(',').map((item) => {
      const count = parseCount(item.trim());
      if (count !== null && count >= min && count <= MAX_LISTED) return count;
      throw new InvalidArgumentError(`Give whole numbers from ${min} to ${MAX_LISTED}, such as 1,2,5.`);
    });
}
