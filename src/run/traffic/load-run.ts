import { TreeSystem } from '../../machine/tree/tree-system.js';
import type { Context } from '../../ports/context.js';
import { ClientGenerator } from '../../workload/traffic/client-generator.js';
import type { MeasuredRegion } from '../measurement/measurement.js';
import type { RunRequest } from '../request.js';
import type { Tenant } from '../workloads/tenant.js';
import { clientsOf } from './load-check.js';

/** Generators in place of the cores of a memory tree, measured from the start until the last response. */
export class LoadRun implements MeasuredRegion {
  readonly reachedLimit = false;
  readonly endedEarly: Tenant[] = [];
  readonly hasBegun = true;
  readonly phase = 'measuring';
  readonly system: TreeSystem;
  /** Those whose requests are counted; the run does not wait for the others. */
  private readonly finite: ClientGenerator[];
  readonly #image: Uint8Array;

  constructor(
    private readonly context: Context,
    request: RunRequest,
    image: Uint8Array,
  ) {
    this.#image = image;
    const { machine } = request;
    const loads = clientsOf(request, image);
    const generators = loads.map((load, index) => new ClientGenerator(load, index, context));
    for (const generator of generators) generator.requireMemories(machine.interconnect.memories);
    this.finite = generators.filter(({ total }) => total > 0 && total < Infinity);
    this.system = new TreeSystem(context, machine, generators);
  }

  /** The load as it was when the run began. */
  get image(): Uint8Array {
    return this.#image;
  }

  get allEnded(): boolean {
    return this.finite.length > 0 && this.finite.every(({ answered, total }) => answered === total);
  }

  /** Once all have ended, the cycle of the last response. */
  get cycles(): number {
    return this.context.bus.now - Number(this.allEnded);
  }

  get fraction(): number | null {
    return this.finite.length === 0
      ? null
      : Math.min(...this.finite.map(({ answered, total }) => answered / total));
  }

  statistics(section = ''): Record<string, number> {
    return this.context.statistics.read(section);
  }

  review(): void {
    // There is one phase only.
  }
}
