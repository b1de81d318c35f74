import type { MachineConfig } from '../../machine/schema.js';
import { quotient, type Figure } from './figures.js';

/** What the metrics need of one run's measured region. */
export interface Measured {
  stats: Record<string, number>;
  cycles: number;
  instructions: number;
  /** Those behind the LLC's and memory's figures. In a mix, a core that has its count runs on and adds more. */
  sharedInstructions: number;
  /** It ran to its end, so it did the same work as any other such run of the workload. */
  complete: boolean;
  /** Its instructions include waiting for other threads, so they are no measure of work. */
  threaded: boolean;
}

/** A run with its references, each null if there is none. */
export interface Observation {
  machine: MachineConfig;
  /** For each core, of the mechanisms under study. */
  storageBits: Figure;
  run: Measured;
  baseline: Measured | null;
  unprefetched: Measured | null;
  /** For a mix, each member on its own. Empty otherwise. */
  alone: (Measured | null)[];
}

export interface MetricColumn {
  name: string;
  label: string;
  /** A `fraction` is shown as a percentage, and `bits` as a size. */
  unit: 'ratio' | 'fraction' | 'number' | 'bits';
  better: 'higher' | 'lower' | null;
}

export interface Metric<Subject = Observation> extends MetricColumn {
  of(subject: Subject): Figure;
}

export function metric<Subject = Observation>(
  name: string,
  unit: MetricColumn['unit'],
  better: MetricColumn['better'],
  of: (subject: Subject) => Figure,
  label = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
): Metric<Subject> {
  return { name, label, unit, better, of };
}

export function statistic({ stats }: Measured, name: string): Figure {
  return stats[name] ?? null;
}

export function perThousand(count: Figure, instructions: number): Figure {
  return quotient(count, instructions / 1000);
}

/** What turns a count of `reference` into one for the work that `run` did. */
export function workRatio(
  run: Measured,
  reference: Measured,
  instructions: 'instructions' | 'sharedInstructions',
): Figure {
  if (run.complete && reference.complete) return 1;
  return run.threaded || reference.threaded ? null : quotient(run[instructions], reference[instructions]);
}
