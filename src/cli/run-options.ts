import { resolve } from 'node:path';
import { InputError } from '../kernel/errors.js';
import type { DeliveryOptions } from './delivery.js';

export interface RunOptions extends DeliveryOptions {
  machine?: string;
  set?: string[];
  param?: string[];
  file?: string[];
  env?: string[];
  warmup?: number;
  instructions?: number;
  cycles?: number;
  seed?: number;
  functional?: boolean;
  check?: boolean;
  daemon?: string;
  detach?: boolean;
  paused?: boolean;
}

type OptionName = keyof RunOptions;

const FIXED_BY_A_SNAPSHOT: OptionName[] = [
  'machine',
  'set',
  'param',
  'file',
  'env',
  'warmup',
  'instructions',
  'seed',
  'functional',
  'check',
];

function refuse(options: RunOptions, names: OptionName[], reason: string): void {
  const given = names.find((name) => options[name] !== undefined);
  if (given === undefined) return;
  throw new InputError(`--${given.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} ${reason}`);
}

/** Refuses options that could not take effect, or that would destroy an input. */
export function checkRunOptions(workloads: string[], options: RunOptions): void {
  if (options.daemon === undefined) refuse(options, ['detach', 'paused'], 'needs --daemon URL');
  if (options.detach) {
    refuse(options, ['json', 'outputDir'], 'has no effect with --detach; give it to `fetchline result`');
    refuse(options, ['save'], 'has no effect with --detach; use `fetchline pause --save`');
  }
  if (options.functional)
    refuse(options, ['cycles', 'save'], 'has no effect with --functional, which has no cycles');
  if (options.cycles === undefined) refuse(options, ['save'], 'needs --cycles N, to say where the run stops');

  const isAmong = (path: string | undefined, others: (string | undefined)[]): boolean =>
    path !== undefined && others.some((other) => other !== undefined && resolve(other) === resolve(path));
  if (isAmong(options.json, [...workloads, options.machine, options.save])) {
    throw new InputError(`--json would overwrite ${options.json}; choose another file`);
  }
}

export function checkSnapshotOptions(options: RunOptions, guestArguments: string[]): void {
  refuse(options, FIXED_BY_A_SNAPSHOT, 'has no effect on a snapshot, which goes on as its run was started');
  if (guestArguments.length > 0)
    throw new InputError('a snapshot holds its guest arguments, and takes no others');
}
