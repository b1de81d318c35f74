// What the launch form holds, and the two things made of it: a request and a command line.
import type { Client, CreateRequest, Draft, NamedUpload, Run } from '../../typescript/browser.js';
import { messageOf, optionalCount } from '../core/format.js';

export const YAML_NAME = 'scenario.yaml';

export type Values = Record<string, string>;

export interface Launch {
  source: 'bundled' | 'upload' | 'yaml';
  /** Several make a mix. */
  bundled: string[];
  parameters: Values;
  uploads: NamedUpload[];
  guestArguments: string;
  yaml: string;
  preset: string;
  /** An empty value leaves the preset's. */
  settings: Values;
  /** A count, or `roi`. */
  fastForward: string;
  warmup: string;
  instructions: string;
  cycles: string;
  seed: string;
  name: string;
  sampleCycles: string;
  pace: string;
  /** Where the workload has threads. */
  timeline: boolean;
  paused: boolean;
}

const STARTER_YAML = `format: 1
locks:
  guard: ticket # or tas, ttas, backoff, mcs, clh, mutex
variables:
  counter: u64
threads:
  worker:
    count: 4
    do:
      - repeat: 100
        do:
          - hold: guard
            do:
              - counter += 1
              - delay(50)
          - delay(100)
expect:
  - counter == 400
`;

export const FIRST_LAUNCH: Launch = {
  source: 'bundled',
  bundled: ['lock-contention'],
  parameters: {},
  uploads: [],
  guestArguments: '',
  yaml: STARTER_YAML,
  preset: 'default',
  settings: {},
  fastForward: '',
  warmup: '',
  instructions: '',
  cycles: '',
  seed: '',
  name: '',
  sampleCycles: '',
  pace: '0',
  timeline: true,
  paused: false,
};

export function pairsOf(values: Values): string[] {
  return Object.entries(values).flatMap(([key, value]) =>
    value.trim() === '' ? [] : [`${key}=${value.trim()}`],
  );
}

const parametersOf = (launch: Launch): string[] =>
  launch.source === 'bundled' ? pairsOf(launch.parameters) : [];

function guestArgumentsOf({ source, guestArguments }: Launch): string[] {
  const words = source === 'upload' ? (guestArguments.match(/"[^"]*"|\S+/g) ?? []) : [];
  return words.map((word) => word.replace(/^"(.*)"$/, '$1'));
}

function workloadNames({ source, bundled, uploads }: Launch): string[] {
  return { bundled, upload: uploads.map(({ name }) => name), yaml: [YAML_NAME] }[source];
}

/** Says what sets it apart from the default. */
function suggestedName(launch: Launch): string {
  const preset = launch.preset === 'default' ? [] : [`on ${launch.preset}`];
  return [workloadNames(launch).join(' + '), ...parametersOf(launch), ...preset, ...pairsOf(launch.settings)]
    .join(' ')
    .slice(0, 200);
}

/** Throws if a count is not one. */
export function requestOf(launch: Launch): Draft<CreateRequest> {
  const { source, bundled, uploads, preset, paused } = launch;
  const sources = {
    bundled: { bundled },
    upload: { workloads: uploads },
    yaml: { yaml: { name: YAML_NAME, text: launch.yaml } },
  };
  return {
    recipe: {
      ...sources[source],
      parameters: parametersOf(launch),
      guestArguments: guestArgumentsOf(launch),
      preset,
      settings: pairsOf(launch.settings),
      ...(launch.fastForward.trim().toLowerCase() === 'roi'
        ? { fastForwardToRegion: true }
        : { fastForward: optionalCount('Fast-forward, unless it is roi,', launch.fastForward) }),
      warmup: optionalCount('Warm-up', launch.warmup),
      instructions: optionalCount('Instructions', launch.instructions),
      seed: optionalCount('Seed', launch.seed),
    },
    cycles: optionalCount('Cycles', launch.cycles),
    name: launch.name || suggestedName(launch),
    sampleCycles: optionalCount('Sample every', launch.sampleCycles),
    cyclesPerSecond: Number(launch.pace),
    paused,
  };
}

/** Only the daemon can tell whether a file has threads, and it refuses a timeline for one that has none. */
export async function launchRun(client: Client, launch: Launch): Promise<Run> {
  const request = requestOf(launch);
  try {
    return await client.create({ ...request, timeline: launch.timeline });
  } catch (error) {
    if (!messageOf(error).startsWith('a timeline needs')) throw error;
    return client.create(request);
  }
}

/** Gives the same result. What only concerns watching is left out. */
export function commandLineOf(launch: Launch): string {
  const flags = (flag: string, values: string[]): string[] => values.flatMap((value) => [flag, value]);
  const counts = (['fastForward', 'warmup', 'instructions', 'cycles', 'seed'] as const).flatMap((key) =>
    launch[key].trim() === '' ? [] : [`--${key.replace('F', '-f')}`, launch[key].replace(/[\s,_]/g, '')],
  );
  const guestArguments = guestArgumentsOf(launch);
  const words = [
    ...workloadNames(launch).map((name) => (name.startsWith('-') ? `./${name}` : name)),
    ...flags('--param', parametersOf(launch)),
    ...flags('--machine', launch.preset === 'default' ? [] : [launch.preset]),
    ...flags('--set', pairsOf(launch.settings)),
    ...counts,
    ...(guestArguments.length > 0 ? ['--', ...guestArguments] : []),
  ];
  return ['fetchline run', ...words.map(quoted)].join(' ');
}

function quoted(word: string): string {
  return /^[\w=.,:/+@%-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
