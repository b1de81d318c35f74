import { errorMessage, InputError } from '../../kernel/errors.js';
import type { Context } from '../../ports/context.js';
import { ReadBuffer } from './block-cache.js';
import type { Block } from './block.js';
import { Damage, Ending, explain } from './ending.js';
import { recordBytes } from './record.js';
import { TraceFiles, type TraceFile } from './trace-file.js';

/** Damage this near the start is reported before the run. */
const EARLY_RECORDS = 256;

/** One core's handle on a trace file: the block that it is in, and errors in the user's terms. Not state. */
export class TraceReader {
  block: Block;
  /** Where the format states it. */
  readonly totalRecords: number | null;
  private index = 0;
  private readonly files: TraceFiles;
  private readonly file: TraceFile;
  private readonly buffer = new ReadBuffer();
  private closed = false;

  constructor(
    context: Context,
    private readonly name: string,
    path: string,
    cloudsuite: boolean,
  ) {
    this.files = context.hostService(TraceFiles);
    this.file = this.explaining(() => this.files.open(path, cloudsuite));
    try {
      this.block = this.read(0);
      const { ending, order } = this.block;
      if (ending > Ending.Complete && order.length < EARLY_RECORDS) {
        throw this.damage(ending, order.length > 0 ? order.length : undefined);
      }
      const { contentBytes } = this.file.container;
      this.totalRecords = contentBytes === null ? null : contentBytes / recordBytes(cloudsuite);
      if (this.totalRecords !== null && !Number.isInteger(this.totalRecords)) {
        throw this.damage(Ending.PartialRecord, Math.floor(this.totalRecords));
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The share of the file that lies before the end of this block. */
  get fileFraction(): number {
    return this.block.fileOffset / this.file.size;
  }

  moveTo(index: number): void {
    if (index !== this.index) this.block = this.read(index);
    this.index = index;
  }

  damage(ending: Ending, records?: number): InputError {
    return new InputError(`trace ${this.name} ${explain(ending, records)}`);
  }

  close(): void {
    if (!this.closed) this.files.release(this.file);
    this.closed = true;
  }

  private read(index: number): Block {
    if (this.closed) throw new Error(`trace ${this.name} is closed`);
    return this.explaining(() => this.file.block(index, this.buffer));
  }

  private explaining<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      if (error instanceof Damage) throw this.damage(error.ending);
      throw new InputError(`cannot read trace ${this.name}: ${errorMessage(error)}`, { cause: error });
    }
  }
}
