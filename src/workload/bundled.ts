import { readFileSync } from 'node:fs';
import { InputError } from '../kernel/errors.js';
import { packagePath } from '../kernel/package-path.js';
import { parseBytes, parseCount } from '../kernel/quantities.js';

interface NumberParameter {
  default: string;
  description: string;
  min: number;
  max: number;
  multipleOf?: number;
  unit?: 'bytes';
}

interface ChoiceParameter {
  default: string;
  description: string;
  choices: string[];
}

export type BundledParameter = NumberParameter | ChoiceParameter;

/** A program that ships with the package, ready to run. */
export interface BundledWorkload {
  name: string;
  summary: string;
  /** Absolute path of its ELF. */
  path: string;
  parameters: Record<string, BundledParameter>;
}

type Manifest = Record<string, Pick<BundledWorkload, 'summary' | 'parameters'>>;

export function listBundledWorkloads(): BundledWorkload[] {
  const inPrograms = (...parts: string[]): string => packagePath('scenarios', 'programs', ...parts);
  const manifest = JSON.parse(readFileSync(inPrograms('manifest.json'), 'utf8')) as Manifest;
  return Object.entries(manifest).map(([name, { summary, parameters }]) => ({
    name,
    summary,
    path: inPrograms('bin', `${name}.elf`),
    parameters,
  }));
}

/**
 * The guest arguments for `--param` values. They come in one order and one spelling, with defaults left out:
 * arguments lie on the guest's stack, so two ways to write one request would otherwise be two different runs.
 */
export function bundledArguments(workload: BundledWorkload, parameters: Record<string, string>): string[] {
  const known = Object.keys(workload.parameters);
  const unknown = Object.keys(parameters).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`${workload.name} has no parameter "${unknown}". Use one of: ${known.join(', ')}.`);
  }
  return Object.entries(workload.parameters).flatMap(([name, parameter]) => {
    const text = parameters[name] ?? parameter.default;
    const value = canonicalValue(parameter, text);
    if (value === undefined) {
      throw new InputError(`${workload.name}: ${name} must be ${allowedValues(parameter)}, not "${text}".`);
    }
    return value === canonicalValue(parameter, parameter.default) ? [] : [`${name}=${value}`];
  });
}

function canonicalValue(parameter: BundledParameter, text: string): string | undefined {
  if ('choices' in parameter) return parameter.choices.find((choice) => choice === text);
  const value = parameter.unit === 'bytes' ? parseBytes(text) : parseCount(text);
  if (value === null) return undefined;
  const allowed =
    value >= parameter.min && value <= parameter.max && value % (parameter.multipleOf ?? 1) === 0;
  return allowed ? String(value) : undefined;
}

function allowedValues(parameter: BundledParameter): string {
  if ('choices' in parameter) return `one of ${parameter.choices.join(', ')}`;
  const kind =
    parameter.multipleOf === undefined ? 'a whole number' : `a multiple of ${parameter.multipleOf}`;
  return `${kind} from ${parameter.min} to ${parameter.max}`;
}
