import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { afterAll } from 'vitest';
import { readElf } from '../../../src/riscv/elf.js';
import { Simulation } from '../../../src/run/simulation.js';
import { compileScenario } from '../../../src/scenario/compiler/compile.js';
import type { ScenarioProgram } from '../../../src/scenario/program.js';
import { recordingConsole, requestFor, scratchFolder, type Options } from '../../support/simulate.js';

/** Compiles and runs programs, in a folder that is removed after the calling file's tests. */
export function harness() {
  const folder = scratchFolder();
  afterAll(folder.remove);

  function build(program: ScenarioProgram) {
    const compiled = compileScenario(program);
    const path = folder.write('scenario.elf', compiled.image);
    chmodSync(path, 0o755);
    return { compiled, path, symbols: readElf('scenario', compiled.image).symbols };
  }

  function start(program: ScenarioProgram, options: Options = {}) {
    const built = build(program);
    const console = recordingConsole();
    const limit = options.functional ? { instructions: 50_000_000 } : { cycles: 50_000_000 };
    const simulation = Simulation.start(requestFor(built.path, { ...limit, ...options }), console);
    return { ...built, console, simulation, process: simulation['state'].tenants[0].process! };
  }

  function run(program: ScenarioProgram, options: Options = {}) {
    const { simulation, process, console, ...built } = start(program, options);
    simulation.advance(Infinity);
    const result = simulation.result();
    simulation.close();
    const read = (address: number, length: number) =>
      Buffer.from(process['kernel'].memory.read(address, length));
    const word = (index: number) => read(built.compiled.variables[0].address + 8 * index, 8).readBigInt64LE();
    return { ...built, ...result, stderr: console.stderr, read, word };
  }

  const runInQemu = (program: ScenarioProgram) =>
    spawnSync('qemu-riscv64', [build(program).path], { encoding: 'utf8', timeout: 60_000 });

  return { build, start, run, runInQemu };
}
