import { InputError } from '../../kernel/errors.js';
import { parameterValues, type Parameter, type Parameterised } from '../parameters.js';

/** A traffic file is this line and then the name of a pattern. */
export const TRAFFIC_MAGIC = 'Fetchline traffic\n';

export type TrafficPattern = 'uniform' | 'transpose' | 'hotspot';

export interface TrafficSettings {
  pattern: TrafficPattern;
  /** Flits for each tile and cycle. */
  rate: number;
  flits: number;
  cycles: number;
  warmup: number;
  hotTile: number;
  hotShare: number;
}

// Both together stay below 2^31, so that a message can carry a cycle in its tag.
const MAX_CYCLES = 1e9;

const COMMON: Record<string, Parameter> = {
  rate: {
    default: '0.1',
    min: 0.000001,
    max: 1,
    unit: 'fraction',
    description: 'Flits that each tile offers in a cycle',
  },
  flits: { default: '20', min: 1, max: 1024, description: 'Flits in a packet' },
  cycles: { default: '40k', min: 1, max: MAX_CYCLES, description: 'Cycles that are measured' },
  warmup: { default: '10k', min: 0, max: MAX_CYCLES, description: 'Cycles before measurement starts' },
};

export const TRAFFIC_PATTERNS: Record<TrafficPattern, Parameterised & { summary: string }> = {
  uniform: {
    name: 'uniform-traffic',
    summary: 'Packets on the interconnect alone, each to a random tile',
    parameters: COMMON,
  },
  transpose: {
    name: 'transpose-traffic',
    summary: 'Packets on the interconnect alone, from tile (x, y) to tile (y, x)',
    parameters: COMMON,
  },
  hotspot: {
    name: 'hotspot-traffic',
    summary: 'Packets on the interconnect alone, a share to one tile and the rest at random',
    parameters: {
      ...COMMON,
      hotTile: { default: '0', min: 0, max: 63, description: 'The tile that draws the extra share' },
      hotShare: {
        default: '0.1',
        min: 0,
        max: 1,
        unit: 'fraction',
        description: 'The share of packets that go to the hot tile on top of its even share of the rest',
      },
    },
  },
};

/** Reads a traffic file and its `NAME=VALUE` arguments. */
export function trafficSettings(name: string, file: Uint8Array, args: readonly string[]): TrafficSettings {
  const stated = Buffer.from(file).toString('utf8', TRAFFIC_MAGIC.length).trim();
  const patterns = Object.keys(TRAFFIC_PATTERNS) as TrafficPattern[];
  const pattern = patterns.find((known) => known === stated);
  if (pattern === undefined) {
    throw new InputError(
      `${name} names no traffic pattern; its second line must be ${patterns.join(' or ')}`,
    );
  }
  const given = args.map((arg): [string, string] => [arg.split('=')[0], arg.replace(/^[^=]*=?/, '')]);
  const values = parameterValues(TRAFFIC_PATTERNS[pattern], Object.fromEntries(given));
  const read = (parameter: string): number => Number(values[parameter] ?? 0);
  return {
    pattern,
    rate: read('rate'),
    flits: read('flits'),
    cycles: read('cycles'),
    warmup: read('warmup'),
    hotTile: read('hotTile'),
    hotShare: read('hotShare'),
  };
}
