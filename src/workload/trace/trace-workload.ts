import type { Context } from '../../ports/context.js';
import type { InstructionSource, Outcome, Workload } from '../../ports/workload.js';
import { heldAddress, realAddress } from './regions.js';
import { TraceReader } from './trace-reader.js';
import { TraceSource } from './trace-source.js';

export interface TraceOptions {
  /** What messages call the file. */
  name: string;
  path: string;
  /** The file has 96-byte cloudsuite records. */
  cloudsuite: boolean;
  /** Start again at the end, instead of finishing. */
  wrap: boolean;
}

/** A ChampSim trace on one core. */
export class TraceWorkload implements Workload {
  readonly sources: readonly InstructionSource[];
  readonly outcome: Outcome | null = null;
  private readonly source: TraceSource;
  readonly #reader: TraceReader;

  constructor(context: Context, { name, path, cloudsuite, wrap }: TraceOptions) {
    this.#reader = new TraceReader(context, name, path, cloudsuite);
    this.source = new TraceSource(this.#reader, wrap);
    this.sources = [this.source];
  }

  /** Restarts so far. */
  get wraps(): number {
    return this.source.wraps;
  }

  /** The restarts after which an instruction has retired. Fetch runs ahead by as much as the machine allows. */
  get retiredWraps(): number {
    const { ring, position, wraps } = this.source;
    const beforeRestart = ((ring.tail - ring.head) | 0) - position;
    if (wraps === 0 || beforeRestart < 0) return wraps;
    // Only a trace shorter than its first block fits in the ring more than once.
    return Math.max(0, wraps - 1 - Math.floor(beforeRestart / this.#reader.block.order.length));
  }

  /** The share of the file consumed since the last restart. An estimate, for progress bars only. */
  fraction(): number {
    const { totalRecords, fileFraction } = this.#reader;
    return totalRecords === null ? fileFraction : this.source.position / totalRecords;
  }

  /** The trace's own 64-bit address for one from the ring; null outside the regions that it has used. */
  realAddress(address: number): bigint | null {
    return realAddress(this.source.regions, address);
  }

  /** The reverse of `realAddress`. */
  heldAddress(address: bigint): number | null {
    return heldAddress(this.source.regions, address);
  }

  runFunctionally(_source: number, limit: number): number {
    return this.source.skip(limit);
  }

  outputHash(): string {
    return '';
  }

  close(): void {
    this.#reader.close();
  }
}
