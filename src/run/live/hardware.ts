// The parts that only some runs have.
import type { BaseNetwork } from '../../interconnect/base-network.js';
import { Machine } from '../../machine/machine.js';
import type { MemorySystem } from '../../machine/memory-system.js';
import type { Simulation } from '../simulation.js';
import { TrafficRun } from '../traffic/traffic-run.js';

/** Null unless the machine is a coherent one, with timing. */
export function memorySystemOf({ parts: { machine } }: Simulation): MemorySystem | null {
  return machine instanceof Machine ? machine.memorySystem : null;
}

export function networkOf(simulation: Simulation): BaseNetwork | null {
  const { measurement } = simulation.parts;
  return measurement instanceof TrafficRun
    ? measurement.network
    : (memorySystemOf(simulation)?.network ?? null);
}
