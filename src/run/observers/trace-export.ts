import { InputError } from '../../kernel/errors.js';
import type { InstructionObserver } from '../../ports/cache.js';
import { Info, type InstructionRing } from '../../ports/instruction-ring.js';
import { TraceExporter } from '../../workload/trace/export.js';
import type { RunRequest } from '../request.js';
import type { Tenant } from '../workloads/tenant.js';

export interface ExportedTrace {
  path: string;
  instructions: number;
}

/** The file of each core. With several, `gcc.trace.xz` becomes `gcc.core0.trace.xz` and so on. */
export function exportPaths(path: string, cores: number): string[] {
  if (cores === 1) return [path];
  const extensions = /(\.[a-z]\w*)?(\.gz|\.xz)?$/i;
  return Array.from({ length: cores }, (_, core) => path.replace(extensions, `.core${core}$&`));
}

/** Sees all that passes one core's ring, and writes it while it is open. The first instruction makes the file. */
class Tap implements InstructionObserver {
  isOpen = false;
  instructions = 0;
  private load = 0;
  private store = 0;
  #exporter: TraceExporter | null = null;

  constructor(readonly path: string) {}

  committed(ring: InstructionRing, slot: number): void {
    if (this.isOpen) {
      (this.#exporter ??= new TraceExporter(this.path)).add(ring, slot, this.load, this.store);
      this.instructions++;
    }
    const info = ring.info[slot];
    this.load = (this.load + ((info >> Info.LoadsShift) & Info.CountMask)) | 0;
    this.store = (this.store + ((info >> Info.StoresShift) & Info.CountMask)) | 0;
  }

  close(): void {
    this.#exporter?.close();
  }

  discard(): void {
    this.#exporter?.discard();
  }
}

/** Writes the measured instructions of a run as ChampSim traces, one for each core. It changes no result. */
export class TraceExport {
  /** By core. A timed core shows its own what it commits. */
  readonly taps: Tap[];
  private readonly functional: boolean;

  constructor(
    path: string,
    { machine, functional }: RunRequest,
    private readonly tenants: Tenant[],
  ) {
    if (tenants.length === 0 || tenants.some(({ process }) => process === null)) {
      throw new InputError('--export-trace needs a run of RISC-V programs alone');
    }
    this.functional = functional;
    this.taps = exportPaths(path, machine.cores).map((file) => new Tap(file));
    // A bad name is refused now, not after a long fast-forward.
    new TraceExporter(this.taps[0].path).discard();
  }

  /** Call it whenever measurement may have begun or ended for a workload. */
  follow(isMeasured: (tenant: Tenant) => boolean): void {
    for (const tenant of this.tenants) {
      const isOpen = isMeasured(tenant);
      tenant.process?.sources.forEach((processor, index) => {
        const tap = this.taps[tenant.index + index];
        if (this.functional && tap.isOpen !== isOpen) processor.observeTurns(isOpen ? tap : null);
        tap.isOpen = isOpen;
      });
    }
  }

  /** Gives up whatever has not been completed. */
  discard(): void {
    for (const tap of this.taps) tap.discard();
  }

  /** Completes the files. One that fails does not cost the others. */
  close(): ExportedTrace[] {
    const failures: unknown[] = [];
    for (const tap of this.taps) {
      try {
        tap.close();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
    return this.taps.flatMap(({ path, instructions }) => (instructions > 0 ? [{ path, instructions }] : []));
  }
}
