import { readFileSync } from 'node:fs';
import { packagePath } from '../kernel/package-path.js';
import { parameterValues, type Parameterised } from './parameters.js';
import { TRAFFIC_PATTERNS } from './traffic/patterns.js';

/** A workload that ships with the package, ready to run. */
export interface BundledWorkload extends Parameterised {
  summary: string;
  /** Absolute path of its file. */
  path: string;
}

type Manifest = Record<string, Pick<BundledWorkload, 'summary' | 'parameters'>>;

export function listBundledPrograms(): BundledWorkload[] {
  const inPrograms = (...parts: string[]): string => packagePath('scenarios', 'programs', ...parts);
  const manifest = JSON.parse(readFileSync(inPrograms('manifest.json'), 'utf8')) as Manifest;
  return Object.entries(manifest).map(([name, { summary, parameters }]) => ({
    name,
    summary,
    path: inPrograms('bin', `${name}.elf`),
    parameters,
  }));
}

export function listBundledWorkloads(): BundledWorkload[] {
  const generators = Object.values(TRAFFIC_PATTERNS).map(({ name, summary, parameters }) => ({
    name,
    summary,
    path: packagePath('scenarios', 'traffic', name),
    parameters,
  }));
  return [...listBundledPrograms(), ...generators];
}

/**
 * The guest arguments for `--param` values. They come in one order and one spelling, with defaults left out:
 * arguments lie on the guest's stack, so two ways to write one request would otherwise be two different runs.
 */
export function bundledArguments(workload: BundledWorkload, parameters: Record<string, string>): string[] {
  const defaults = parameterValues(workload, {});
  return Object.entries(parameterValues(workload, parameters)).flatMap(([name, value]) =>
    value === defaults[name] ? [] : [`${name}=${value}`],
  );
}
