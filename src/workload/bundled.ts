import { readFileSync } from 'node:fs';
import { packagePath } from '../kernel/package-path.js';
import { PARALLEL_FORMS } from './collections.js';
import { parameterValues, type Parameterised } from './parameters.js';
import { TRAFFIC_PATTERNS } from './traffic/patterns.js';

/** A workload that ships with the package, ready to run. */
export interface BundledWorkload extends Parameterised {
  summary: string;
  /** Absolute path of its file. */
  path: string;
  /** Where the program's own defaults differ from those of `parameters`. */
  programDefaults?: Record<string, string>;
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

/** `NAME-parallel` is the program NAME with a thread on each core. */
function parallelForm(program: BundledWorkload): BundledWorkload {
  const { threads } = program.parameters;
  return {
    name: `${program.name}-parallel`,
    summary: `${program.name} with a thread on each core`,
    path: program.path,
    parameters: { ...program.parameters, threads: { ...threads, default: '0' } },
    programDefaults: { threads: threads.default },
  };
}

export function listBundledWorkloads(): BundledWorkload[] {
  const generators = Object.values(TRAFFIC_PATTERNS).map(({ name, summary, parameters }) => ({
    name,
    summary,
    path: packagePath('scenarios', 'traffic', name),
    parameters,
  }));
  const programs = listBundledPrograms();
  const parallel = programs.filter(({ name }) => PARALLEL_FORMS.includes(name)).map(parallelForm);
  return [...programs, ...parallel, ...generators];
}

/**
 * The guest arguments for `--param` values. They come in one order and one spelling, with defaults left out:
 * arguments lie on the guest's stack, so two ways to write one request would otherwise be two different runs.
 */
export function bundledArguments(workload: BundledWorkload, parameters: Record<string, string>): string[] {
  const defaults = parameterValues(workload, workload.programDefaults ?? {});
  return Object.entries(parameterValues(workload, parameters)).flatMap(([name, value]) =>
    value === defaults[name] ? [] : [`${name}=${value}`],
  );
}

/** The one list of arguments that the programs of a mix share: each value that any of them has to be told. */
export function sharedArguments(workloads: BundledWorkload[], parameters: Record<string, string>): string[] {
  const needed = new Set(workloads.flatMap((workload) => bundledArguments(workload, parameters)));
  return Object.entries(parameterValues(workloads[0], parameters))
    .map(([name, value]) => `${name}=${value}`)
    .filter((argument) => needed.has(argument));
}
