import { InputError } from '../kernel/errors.js';
import { parseBytes, parseCount } from '../kernel/quantities.js';

interface NumberParameter {
  default: string;
  description: string;
  min: number;
  max: number;
  multipleOf?: number;
  /** A whole count unless given. */
  unit?: 'bytes' | 'fraction';
}

interface ChoiceParameter {
  default: string;
  description: string;
  choices: string[];
}

export type Parameter = NumberParameter | ChoiceParameter;

/** A workload that takes `--param`. */
export interface Parameterised {
  name: string;
  parameters: Record<string, Parameter>;
}

/** Checks the given values, and returns that of every parameter in its one spelling. */
export function parameterValues(
  workload: Parameterised,
  given: Record<string, string>,
): Record<string, string> {
  const known = Object.keys(workload.parameters);
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`${workload.name} has no parameter "${unknown}". Use one of: ${known.join(', ')}.`);
  }
  const values: Record<string, string> = {};
  for (const [name, parameter] of Object.entries(workload.parameters)) {
    const text = given[name] ?? parameter.default;
    const value = canonicalValue(parameter, text);
    if (value === undefined) {
      throw new InputError(`${workload.name}: ${name} must be ${allowedValues(parameter)}, not "${text}".`);
    }
    values[name] = value;
  }
  return values;
}

function canonicalValue(parameter: Parameter, text: string): string | undefined {
  if ('choices' in parameter) return parameter.choices.find((choice) => choice === text);
  const { unit, min, max, multipleOf } = parameter;
  const value = (unit === 'bytes' ? parseBytes : unit === 'fraction' ? parseFraction : parseCount)(text);
  if (value === null || value < min || value > max) return undefined;
  return multipleOf === undefined || value % multipleOf === 0 ? String(value) : undefined;
}

function parseFraction(text: string): number | null {
  return /^(\d+|\d*\.\d+)(e-\d+)?$/.test(text) ? Number(text) : null;
}

function allowedValues(parameter: Parameter): string {
  if ('choices' in parameter) return `one of ${parameter.choices.join(', ')}`;
  const { unit, min, max, multipleOf } = parameter;
  const whole = multipleOf === undefined ? 'a whole number' : `a multiple of ${multipleOf}`;
  return `${unit === 'fraction' ? 'a number' : whole} from ${min} to ${max}`;
}
