import { existsSync } from 'node:fs';
import { InputError } from '../../kernel/errors.js';
import type { MachineChange, RunRequest } from '../../run/request.js';
import { type DeliveryOptions, NO_CHAMPSIM_FORMAT } from './delivery.js';
import { refuseOverwriting } from '../host-files.js';
import { flagOf, refuseOptions as refuse } from '../option-values.js';

export interface RunOptions extends DeliveryOptions {
  machine?: string;
  set?: string[];
  change?: MachineChange[];
  plugin?: string[];
  trustSnapshot?: boolean;
  param?: string[];
  file?: string[];
  env?: string[];
  repeatWorkloads?: boolean;
  fastForward?: number | 'roi';
  warmup?: number;
  warmupInstructions?: number;
  warmup_instructions?: number;
  instructions?: number;
  simulationInstructions?: number;
  simulation_instructions?: number;
  cloudsuite?: boolean;
  wrap?: boolean;
  exportTrace?: string;
  cycles?: number;
  seed?: number;
  seeds?: number;
  functional?: boolean;
  check?: boolean;
  daemon?: string;
  detach?: boolean;
  paused?: boolean;
  name?: string;
  sampleCycles?: number;
  memory?: number;
  pace?: number;
  recordTimeline?: boolean;
  reconnect?: number;
}

type OptionName = keyof RunOptions;

const WARMUP_NAMES = ['warmup', 'warmupInstructions', 'warmup_instructions'] as const;
const INSTRUCTIONS_NAMES = ['instructions', 'simulationInstructions', 'simulation_instructions'] as const;

const FOR_A_DAEMON: OptionName[] = [
  'detach',
  'paused',
  'name',
  'sampleCycles',
  'memory',
  'pace',
  'reconnect',
];

const FIXED_BY_A_SNAPSHOT: OptionName[] = [
  'machine',
  'set',
  'param',
  'file',
  'env',
  'repeatWorkloads',
  'fastForward',
  ...WARMUP_NAMES,
  ...INSTRUCTIONS_NAMES,
  'cloudsuite',
  'wrap',
  'seed',
  'seeds',
  'functional',
  'check',
];

/** The two counts, under whichever names they were given. ChampSim's name for the second brings its warm-up. */
export function instructionCounts(options: RunOptions): { warmup: number; instructions: number | null } {
  const [warmup, instructions] = [WARMUP_NAMES, INSTRUCTIONS_NAMES].map((names) => {
    const given = names.filter((name) => options[name] !== undefined);
    if (given.length > 1)
      throw new InputError(`${given.map(flagOf).join(' and ')} set the same count; give one`);
    return given.length === 0 ? undefined : options[given[0]];
  });
  const implied = options.instructions === undefined ? Math.floor((instructions ?? 0) / 5) : 0;
  return { warmup: warmup ?? implied, instructions: instructions ?? null };
}

/** Refuses options that could not take effect, or that would destroy an input. */
export function checkRunOptions(workloads: string[], options: RunOptions): void {
  if (options.daemon === undefined) {
    refuse(options, FOR_A_DAEMON, 'needs --daemon URL');
    refuse(options, ['recordTimeline'], 'needs --daemon URL; without one, use --timeline FILE');
  } else
    refuse(options, ['timeline'], 'writes on this machine; leave out --daemon, or use --record-timeline');
  if (options.detach) {
    refuse(
      options,
      ['json', 'format', 'outputDir'],
      'has no effect with --detach; give it to `fetchline result`',
    );
    refuse(options, ['reconnect'], 'has no effect with --detach; give it to `fetchline attach`');
    refuse(options, ['save'], 'has no effect with --detach; use `fetchline pause --save`');
  }
  if (options.seeds !== undefined) {
    refuse(
      options,
      ['daemon', 'save', 'exportTrace', 'timeline', 'requests', 'outputDir'],
      'is for one run; find the seed with --seeds first',
    );
  }
  if (options.daemon !== undefined) {
    refuse(options, ['exportTrace', 'requests'], 'writes on this machine; leave out --daemon');
    const fix = 'give it to `fetchline serve`, and pick it here by name with --set';
    refuse(
      options,
      ['plugin', 'trustSnapshot'],
      `cannot be sent to a daemon, which runs no client's code; ${fix}`,
    );
  }
  if (options.trustSnapshot)
    refuse(options, ['plugin'], 'has no effect with --trust-snapshot; give one of them');
  if (options.save !== undefined)
    refuse(options, ['exportTrace', 'timeline'], 'cannot go on from a snapshot; leave out --save');
  if (options.functional && options.format === 'champsim') throw new InputError(NO_CHAMPSIM_FORMAT);
  if (options.functional)
    refuse(
      options,
      ['cycles', 'change', 'save', 'requests', 'sampleCycles', 'pace'],
      'has no effect with --functional, which has no cycles',
    );
  if (options.cycles === undefined) refuse(options, ['save'], 'needs --cycles N, to say where the run stops');
  const late = options.change?.find(({ cycle }) => cycle >= (options.cycles ?? Infinity));
  if (late !== undefined && options.save === undefined) {
    throw new InputError(
      `--change at cycle ${late.cycle} has no effect on a run that stops at ${options.cycles}; raise --cycles`,
    );
  }
  checkOutputs(workloads, options);
}

function checkOutputs(workloads: string[], options: RunOptions): void {
  const { json, save, timeline, requests, machine = '', plugin = [] } = options;
  const inputs = [...plugin, ...(existsSync(machine) ? [machine] : [])];
  // A snapshot may take the place of the one that it went on from.
  refuseOverwriting('--save', save, inputs);
  refuseOverwriting('--timeline', timeline, [...workloads, ...inputs, json]);
  refuseOverwriting('--requests', requests, [...workloads, ...inputs, json, save, timeline]);
  refuseOverwriting('--json', json, [...workloads, ...inputs, save]);
}

/** For a run from its start. `typed` are the names of its workloads, which may be scripts that were compiled. */
export function checkKeepsInputs(
  options: RunOptions,
  typed: string[],
  { workloads, files }: RunRequest,
): void {
  const inputs = [...typed.filter(existsSync), ...[...workloads, ...files].map(({ path }) => path)];
  for (const name of ['json', 'save', 'timeline', 'requests'] as const)
    refuseOverwriting(flagOf(name), options[name], inputs);
}

/** A traffic run builds nothing but the interconnect. */
export function checkTrafficOptions(options: RunOptions): void {
  refuse(options, ['repeatWorkloads'], 'has no effect on a traffic generator, which takes every tile');
  refuse(options, ['plugin'], 'has no effect on a traffic generator, which has no caches');
  if (options.format === 'champsim') throw new InputError(NO_CHAMPSIM_FORMAT);
  const idle = options.set?.find((setting) => !/^\s*(cores|interconnect)\b/i.test(setting));
  if (idle !== undefined) {
    throw new InputError(
      `--set ${idle} has no effect on a traffic generator, which uses only cores and interconnect.*`,
    );
  }
}

/** A load stands in for the cores and their caches. */
export function checkLoadOptions(options: RunOptions): void {
  refuse(options, ['repeatWorkloads'], 'has no effect on a load; give it "others" to fill the cores');
  refuse(options, ['plugin'], 'has no effect on a load, which has no caches');
  if (options.format === 'champsim') throw new InputError(NO_CHAMPSIM_FORMAT);
}

export function checkSnapshotOptions(options: RunOptions, guestArguments: string[]): void {
  refuse(options, FIXED_BY_A_SNAPSHOT, 'has no effect on a snapshot, which goes on as its run was started');
  refuse(
    options,
    ['exportTrace', 'timeline', 'recordTimeline'],
    'needs a run from its start, not a snapshot',
  );
  if (guestArguments.length > 0)
    throw new InputError('a snapshot holds its guest arguments, and takes no others');
}
