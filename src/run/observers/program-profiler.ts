import { ProgramNames } from '../../analysis/names/program-names.js';
import { MemoryProfiler } from '../../analysis/sharing/memory-profiler.js';
import type { NamedTimeline } from '../../analysis/sync/perfetto.js';
import { SyncProfiler } from '../../analysis/sync/sync-profiler.js';
import type { Machine } from '../../machine/machine.js';
import type { InstructionObserver } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import type { LinuxProcess } from '../../workload/linux/process.js';
import type { ProgramProfile } from '../result.js';
import type { Tenant } from '../workloads/tenant.js';

/** The profilers of one program or scenario. */
export class ProgramProfiler {
  readonly sync: SyncProfiler;
  private memory: MemoryProfiler | null = null;
  readonly #names: ProgramNames;

  constructor(
    private readonly context: Context,
    readonly tenant: Tenant,
    private readonly process: LinuxProcess,
    executable: Uint8Array,
    options: { timeline: boolean; timed: boolean },
  ) {
    this.#names = new ProgramNames(tenant.name, executable);
    this.sync = new SyncProfiler(context, process, { ...options, names: this.#names });
  }

  get names(): ProgramNames {
    return this.#names;
  }

  /** What a core of the machine has to show its instructions to. */
  observersOf(core: number): InstructionObserver[] {
    const observer = core < this.tenant.index ? null : this.sync.observerFor(core - this.tenant.index);
    return observer === null ? [] : [observer];
  }

  watch(machine: Machine): void {
    this.memory = new MemoryProfiler(this.context, machine, this.tenant.index, this.process);
  }

  setMeasuring(on: boolean): void {
    this.sync.setMeasuring(on);
    this.memory?.setMeasuring(on);
  }

  report(): ProgramProfile {
    return {
      workload: this.tenant.name,
      sync: this.sync.report(),
      memory: this.memory?.report(this.#names) ?? null,
    };
  }

  timelines(): NamedTimeline[] {
    const timeline = this.sync.timeline();
    return timeline === null ? [] : [{ ...timeline, name: this.tenant.name }];
  }
}
