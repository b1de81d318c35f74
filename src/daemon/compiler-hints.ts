import { setFlagsFromString } from 'node:v8';
import type { Simulation } from '../run/simulation.js';

/**
 * For a process that runs one simulation. Loop peeling doubles what V8 compiles of the pipeline's short
 * loops, which costs a trace run 4%; but the RISC-V interpreter is a quarter slower without it.
 */
export function tuneCompilerFor(simulation: Simulation): void {
  if (!simulation.runsPrograms) setFlagsFromString('--no-turbo-loop-peeling');
}
