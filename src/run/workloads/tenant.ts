import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../../kernel/errors.js';
import { withFile } from '../../kernel/file-errors.js';
import { MAX_COHERENT_CORES } from '../../machine/tree/consistency.js';
import type { Context } from '../../ports/context.js';
import type { GuestConsole, WorkloadListener } from '../../ports/workload.js';
import { LinuxProcess } from '../../workload/linux/process.js';
import { TraceWorkload } from '../../workload/trace/trace-workload.js';
import type { InputFile, RunRequest } from '../request.js';
import { ScenarioRun } from './scenario-run.js';
import { kindOf } from './workload-kind.js';

const MAX_PROGRAM_BYTES = 2 ** 30;

/** A workload in a run, with what it has told the run about itself. */
export class Tenant implements WorkloadListener {
  readonly workload: LinuxProcess | TraceWorkload;
  readonly name: string;
  /** Always true for a workload without region markers. */
  inRegion: boolean;
  readonly scenario: ScenarioRun | null = null;
  readonly #image: Uint8Array | null;

  /** The workload's first core has the same `index`. */
  constructor(
    private readonly context: Context,
    request: RunRequest,
    readonly index: number,
    console: GuestConsole,
  ) {
    const file = request.workloads[index];
    const isMix = request.workloads.length > 1;
    this.name = file.name;
    const kind = kindOf(file);
    this.#image = kind === 'trace' ? null : readImage(file);
    if (this.#image === null) {
      const trace = openTrace(context, request, file);
      // From the very start, since a restart before the region makes repeats of the measured instructions too.
      const counters = { wraps: 0 };
      const settleCounters = (): void => void (counters.wraps = trace.retiredWraps);
      context.statistics.add(`core${index}.trace`, counters, { settleCounters });
      this.workload = trace;
      this.inRegion = true;
      return;
    }
    if (kind === 'scenario') this.scenario = new ScenarioRun(file.name, this.#image, request, context);
    this.workload = new LinuxProcess(context, {
      name: file.name,
      image: this.scenario?.executable ?? this.#image,
      cores: isMix ? 1 : Math.min(request.machine.cores, MAX_COHERENT_CORES),
      guestArguments: file.guestArguments ?? request.guestArguments,
      environment: request.environment,
      files: request.files,
      settings: request.machine.os,
      // In a mix, standard input is the first workload's.
      console:
        index === 0 ? console : { read: () => new Uint8Array(), write: (...args) => console.write(...args) },
      listener: this,
      statisticsPrefix: isMix ? `core${index}.os` : 'os',
    });
    this.inRegion = !this.workload.marksRegion;
  }

  /** The program or scenario as it was when the run began; null for a trace. */
  get image(): Uint8Array | null {
    return this.#image;
  }

  get process(): LinuxProcess | null {
    return this.workload instanceof LinuxProcess ? this.workload : null;
  }

  regionBegins(): void {
    this.inRegion = true;
    this.context.bus.interrupt();
  }

  regionEnds(): void {
    this.inRegion = false;
    this.context.bus.interrupt();
  }

  workloadEnded(): void {
    this.context.bus.interrupt();
  }
}

export function openTrace(context: Context, request: RunRequest, file: InputFile): TraceWorkload {
  const wrap = request.wrap || (request.workloads.length > 1 && request.instructions !== null);
  return new TraceWorkload(context, { ...file, cloudsuite: request.cloudsuite ?? false, wrap });
}

export function openWorkloads(context: Context, request: RunRequest, console: GuestConsole): Tenant[] {
  const tenants: Tenant[] = [];
  try {
    while (tenants.length < request.workloads.length)
      tenants.push(new Tenant(context, request, tenants.length, console));
    return tenants;
  } catch (error) {
    for (const { workload } of tenants) workload.close();
    throw error;
  }
}

export function readImage({ name, path }: InputFile): Uint8Array {
  return withFile(`read ${name}`, () => {
    if (statSync(path).size <= MAX_PROGRAM_BYTES) return readFileSync(path);
    throw new InputError(`${name} is larger than 1 GiB; strip it, or leave out its debugging information`);
  });
}
