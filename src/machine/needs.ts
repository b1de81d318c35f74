import { InputError } from '../kernel/errors.js';
import type { Capability, InstructionSource } from '../ports/workload.js';
import { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, needsOf } from '../prefetch/prefetcher.js';
import type { MachineConfig } from './schema.js';

const CAPABILITY_NAMES: Record<Capability, string> = {
  values: 'register and memory values',
  code: 'the instructions themselves',
  atomics: 'atomic operations',
  data: 'the contents of memory',
};

/** Refuses a machine with a mechanism that needs what the source cannot give. */
export function checkNeeds(
  catalogue: Catalogue,
  config: MachineConfig,
  source: Pick<InstructionSource, 'capabilities'>,
): void {
  for (const level of CACHE_LEVELS) {
    for (const { name, parameters } of config[level].prefetcher) {
      const needs = needsOf(catalogue.prefetcher(name), parameters);
      const missing = needs.find((need) => !source.capabilities.includes(need));
      if (missing === undefined) continue;
      throw new InputError(
        `the ${name} prefetcher at ${level} needs ${CAPABILITY_NAMES[missing]}, which a trace does not hold; ` +
          'run a RISC-V program, or pick another prefetcher',
      );
    }
  }
  if (config.l2.compression !== 'none' && !source.capabilities.includes('data')) {
    throw new InputError(
      `l2.compression=${config.l2.compression} needs ${CAPABILITY_NAMES.data}, which a trace does not hold; ` +
        'run a RISC-V program, or set l2.compression=none',
    );
  }
}
