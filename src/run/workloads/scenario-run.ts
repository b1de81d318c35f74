import type { Context } from '../../ports/context.js';
import { compileScenario, type CompiledScenario } from '../../scenario/compiler/compile.js';
import { decodeScenario } from '../../scenario/encoding.js';
import { checkExpectations } from '../../scenario/expectations.js';
import type { ScenarioProgram } from '../../scenario/program.js';
import type { LinuxProcess } from '../../workload/linux/process.js';
import type { RunRequest } from '../request.js';

let lastDecoded: { bytes: Buffer; program: ScenarioProgram } | undefined;

/** Remembers the last one, which is asked for to size the machine, then for each seed or copy that runs. */
export function scenarioIn(name: string, bytes: Uint8Array): Readonly<ScenarioProgram> {
  if (!lastDecoded?.bytes.equals(bytes))
    lastDecoded = { bytes: Buffer.from(bytes), program: decodeScenario(name, bytes) };
  return lastDecoded.program;
}

/** A scenario program and the executable made from it. Neither changes, so neither is snapshot state. */
export class ScenarioRun {
  readonly #program: ScenarioProgram;
  readonly #compiled: CompiledScenario;

  constructor(name: string, bytes: Uint8Array, { functional, machine }: RunRequest, context: Context) {
    const program = scenarioIn(name, bytes);
    const expectations = program.expectations.filter(({ kind }) => !functional || kind !== 'statistic');
    if (expectations.length < program.expectations.length) {
      context.warn(`The expectations of ${name} on statistics were not checked, as the run has no timing.`);
    }
    this.#program = { ...program, expectations };
    this.#compiled = compileScenario(program, machine.core.latency);
  }

  get executable(): Uint8Array {
    return this.#compiled.image;
  }

  /** A message for each expectation that the ended process does not meet. */
  failures({ kernel }: LinuxProcess, stats: Record<string, number>): string[] {
    const read = (address: number, length: number): Uint8Array =>
      kernel.memory.space.readBytes(address, length);
    return checkExpectations(this.#program, this.#compiled, read, stats);
  }
}
