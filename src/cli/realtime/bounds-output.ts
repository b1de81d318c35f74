import { existsSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { boundsText } from '../../analysis/realtime/bounds-text.js';
import { searchDeadlines } from '../../analysis/realtime/deadline-search.js';
import { machineBounds, type MachineBounds } from '../../analysis/realtime/machine-bounds.js';
import { grouped, percent, printable } from '../../analysis/report-text.js';
import { InputError } from '../../kernel/errors.js';
import { withFile } from '../../kernel/file-errors.js';
import { resolveMachine } from '../../machine/resolve.js';
import type { MachineConfig } from '../../machine/schema.js';
import { searchTraffic } from '../../run/traffic/traffic-search.js';
import { loadYaml } from '../../scenario/loads/load-text.js';
import type { BoundsCommandOptions as Options } from '../commands/bounds.js';
import { ExitStatus } from '../exit-status.js';
import { requireWritableFile } from '../host-files.js';
import type { Screen } from '../screen.js';

interface Outcome {
  result: MachineBounds;
  lines: string[];
  /** Why the exit status is 1. */
  failure: string | null;
}

export function bounds(options: Options, screen: Screen): ExitStatus {
  const { json, stress, deadlines } = options;
  checkOptions(options);
  const machine = resolveMachine({
    machine: options.machine ?? 'bluetree',
    settings: options.set,
    warn: (text) => screen.warn(text),
  });
  checkSettings(options.set ?? []);
  if (stress === undefined) checkLimitsCount(machine, options);
  const { result, lines, failure } =
    stress !== undefined
      ? stressed(machine, options, stress)
      : deadlines !== undefined
        ? designed(machine, options, deadlines)
        : plain(machine, options);

  if (!options.quiet) screen.print(json === '-' ? 'stderr' : 'stdout', `${lines.join('\n')}\n`);
  const text = `${JSON.stringify(result, null, 2)}\n`;
  if (json === '-') screen.print('stdout', text);
  else if (json !== undefined) write(json, text);
  if (failure === null) return ExitStatus.Success;
  screen.notice(failure);
  return ExitStatus.Failure;
}

function plain(machine: MachineConfig, options: Options): Outcome {
  const result = machineBounds(machine, options);
  return { result, lines: boundsText(result), failure: null };
}

function stressed(machine: MachineConfig, options: Options, client: number): Outcome {
  const result = searchTraffic(machine, { ...options, client });
  const { bound, latency, floodLatency, loads, budget, seed, load } = result.trafficSearch;
  const lines = [
    ...boundsText(result),
    '',
    `Client ${client} took up to ${grouped(latency)} cycles, ${percent(latency, bound)} of its bound of ${grouped(bound)}; ` +
      `under a plain flood, ${grouped(floodLatency)}.`,
    `The search simulated ${grouped(loads)} loads within its budget of ${grouped(budget)} requests, with seed ${seed}.`,
  ];
  if (options.saveLoad !== undefined) {
    write(
      options.saveLoad,
      loadYaml(`Keeps a request of client ${client} waiting for ${latency} cycles`, load),
    );
    lines.push(
      `The load is in ${printable(options.saveLoad)}; run it on the same machine to see that latency again.`,
    );
  }
  const whose =
    result.analysis === 'machine'
      ? 'a fault of Fetchline'
      : `so --analysis ${result.analysis} does not fit this machine`;
  const failure = `client ${client} took ${latency} cycles, beyond its bound of ${bound}, ${whose}`;
  return { result, lines, failure: latency > bound ? failure : null };
}

function designed(machine: MachineConfig, options: Options, wanted: (number | null)[]): Outcome {
  const result = searchDeadlines(machine, { ...options, deadlines: wanted });
  const { met, missed, deadlines, settings, designs, seed } = result.deadlineSearch;
  const tried = `${grouped(designs)} ${designs === 1 ? 'design' : 'designs'}`;
  const verdict = met
    ? settings.length === 0
      ? 'The machine meets every deadline as it is.'
      : `Every deadline is met with these further options (${tried} tried, seed ${seed}):`
    : `No design that was tried meets every deadline. The table is of the closest${settings.length === 0 ? ', the machine as it is.' : ':'}`;
  const sets = settings.map((setting) => `--set ${setting}`).join(' ');
  const failure =
    `found no settings that meet every deadline in ${tried}; the closest misses ${missed.length} of them. ` +
    (designs < result.deadlineSearch.budget ? 'Relax' : 'Try a higher --budget or another --seed, or relax') +
    ' the deadlines';
  return {
    result,
    lines: [...boundsText(result, deadlines), '', verdict, ...(sets === '' ? [] : [`  ${sets}`])],
    failure: met ? null : failure,
  };
}

/** Before any search, so that none is made in vain. */
function checkOptions(options: Options): void {
  const { json, saveLoad, stress, deadlines, machine } = options;
  const idle = (['budget', 'seed'] as const).find((name) => options[name] !== undefined);
  if (idle !== undefined && stress === undefined && deadlines === undefined)
    throw new InputError(`--${idle} has no effect without a search; add --stress or --deadlines`);
  if (saveLoad !== undefined && stress === undefined)
    throw new InputError('--save-load has no load to write; add --stress');
  if (saveLoad === '-') throw new InputError('--save-load needs a file; the JSON holds the load too');
  const taken = new Map(
    machine !== undefined && existsSync(machine) ? [[resolve(machine), '--machine']] : [],
  );
  for (const [flag, path] of Object.entries({ '--json': json, '--save-load': saveLoad })) {
    if (path === undefined || path === '-') continue;
    const other = taken.get(resolve(path));
    if (other !== undefined)
      throw new InputError(`${other} and ${flag} both name ${path}; choose another file`);
    requireWritableFile(path);
    taken.set(resolve(path), flag);
  }
}

function checkSettings(settings: readonly string[]): void {
  const idle = settings.find((setting) => /^(core|l1[id]|l2|coherence|translation)\./i.test(setting.trim()));
  if (idle !== undefined)
    throw new InputError(
      `${idle} has no effect on bounds, which depend on the tree and its memory; leave it out`,
    );
}

/** Under `--stress` they always do, since they shape the traffic. */
function checkLimitsCount({ interconnect }: MachineConfig, { analysis, outstanding }: Options): void {
  const assumesFlood = analysis === 'garside' || (analysis === 'wang' && interconnect.memories > 1);
  if (outstanding !== undefined && assumesFlood)
    throw new InputError(
      `--outstanding has no effect, because --analysis ${analysis} takes this tree to be flooded; leave one of them out`,
    );
}

function write(path: string, text: string): void {
  withFile(`write ${path}`, () => writeFileSync(path, text));
}
