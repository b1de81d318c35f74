import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { resolveMachine } from '../../src/machine/resolve.js';
import { coresNeeded } from '../../src/run/workloads/default-cores.js';
import type { RunRequest } from '../../src/run/request.js';
import { Simulation } from '../../src/run/simulation.js';
import { bundledArguments, listBundledWorkloads } from '../../src/workload/bundled.js';

export interface Options extends Partial<Omit<RunRequest, 'workloads' | 'machine'>> {
  machine?: string;
  set?: string[];
  param?: Record<string, string | number>;
}

/** A request for bundled workloads by name, or for files by path. */
export function requestFor(workload: string | string[], { machine, set, param, ...rest }: Options = {}) {
  const bundled = (name) => listBundledWorkloads().find((entry) => entry.name === name);
  const paths = [workload].flat().map((name) => bundled(name)?.path ?? name);
  const workloads = paths.map((path) => ({ name: basename(path), path }));
  const parameters = Object.fromEntries(
    Object.entries(param ?? {}).map(([name, value]) => [name, `${value}`]),
  );
  return {
    workloads,
    machine: resolveMachine({ machine, settings: set, defaultCores: coresNeeded(workloads) ?? undefined }),
    guestArguments: param ? bundledArguments(bundled([workload].flat()[0])!, parameters) : [],
    environment: [],
    files: [],
    warmup: 0,
    instructions: null,
    cycles: null,
    seed: 1,
    functional: false,
    check: false,
    ...rest,
  } satisfies RunRequest;
}

export function recordingConsole(input = '') {
  const console = {
    stdout: '',
    stderr: '',
    read() {
      const bytes = Buffer.from(input);
      input = '';
      return bytes;
    },
    write(stream, bytes) {
      console[stream] += Buffer.from(bytes).toString('latin1');
    },
  };
  return console;
}

export function finish(simulation: Simulation) {
  try {
    simulation.advance(Infinity);
    return simulation.result();
  } finally {
    simulation.close();
  }
}

export function simulate(workload: string | string[], options: Options = {}) {
  const console = recordingConsole();
  const result = finish(Simulation.start(requestFor(workload, options), console));
  return { ...result, stdout: console.stdout, stderr: console.stderr };
}

/** A temporary folder, which also takes the decoded traces. */
export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), 'fetchline-test-'));
  process.env.FETCHLINE_CACHE = join(path, 'cache');
  return {
    path: (name: string) => join(path, name),
    write(name: string, bytes: Uint8Array | string) {
      writeFileSync(join(path, name), bytes);
      return join(path, name);
    },
    remove: () => rmSync(path, { recursive: true, force: true }),
  };
}
