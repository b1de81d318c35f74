import { createHash } from 'node:crypto';
import type { Context } from '../../ports/context.js';
import type { Outcome, Workload } from '../../ports/workload.js';
import { readElf } from '../../riscv/elf.js';
import type { WrittenFile } from './file-system.js';
import { Kernel, type ProcessOptions } from './kernel.js';
import { loadProgram } from './loader.js';
import { ATOMIC_WINDOW, Processor } from './processor.js';
import { newThread, PROCESS_ID } from './thread.js';

export type { ProcessOptions, WrittenFile };

/** A static RV64GC Linux program, with as much of an operating system as it needs. */
export class LinuxProcess implements Workload {
  readonly sources: readonly Processor[];
  readonly kernel: Kernel;
  /** The source that had the last functional turns, how long it has run unbroken, and who sat out since. */
  private lastRunner = -1;
  private unbrokenRun = 0;
  private readonly passedOver = new Set<number>();

  constructor(context: Context, options: ProcessOptions) {
    const program = readElf(options.name, options.image);
    const kernel = (this.kernel = new Kernel(context, program, options));
    this.sources = Array.from({ length: options.cores }, (_, index) => new Processor(kernel, index));
    const main = newThread(PROCESS_ID, loadProgram(kernel, program, options), kernel.scheduler.allCores);
    kernel.scheduler.start(main);
    this.sources[main.core].load(main, 0);
  }

  get outcome(): Outcome | null {
    return this.kernel.outcome;
  }

  get hasStartedThreads(): boolean {
    return this.kernel.scheduler.nextId > PROCESS_ID + 1;
  }

  /** Whether the program was built with `fetchline_roi_begin`. If not, the listener hears of no region. */
  get marksRegion(): boolean {
    return this.kernel.marksRegion;
  }

  runFunctionally(source: number, limit: number): number {
    const processor = this.sources[source];
    const continues = source === this.lastRunner && !processor.isTimed;
    if (!continues) {
      if (limit < ATOMIC_WINDOW && this.sitsOut(source)) return 0;
      // Stores without timing tell no other hart, so a reservation lasts only while nobody else runs.
      processor.cancelReservation();
    }
    const count = processor.runTurn(limit);
    if (count === 0) return 0;
    this.unbrokenRun = count + (continues ? this.unbrokenRun : 0);
    this.lastRunner = source;
    if (this.passedOver.size > 0) this.passedOver.clear();
    return count;
  }

  outputHash(): string {
    const hash = createHash('sha256').update(this.kernel.streams.outputFingerprint());
    for (const { name, bytes } of this.kernel.files.writtenFiles()) {
      hash.update(`\0${name}\0${bytes.length}\0`).update(bytes);
    }
    return hash.digest('hex');
  }

  outputLengths(): { stdout: number; stderr: number } {
    return { ...this.kernel.streams.lengths };
  }

  /** All the standard input that the console has given. */
  inputJournal(): Uint8Array {
    return this.kernel.streams.inputJournal();
  }

  /** The files that the program has created or changed. The bytes are valid until it runs again. */
  writtenFiles(): WrittenFile[] {
    return this.kernel.files.writtenFiles();
  }

  close(): void {
    this.kernel.files.close();
  }

  /**
   * Turns shorter than an LR/SC loop would break every reservation, so one source gets several in a row.
   * Nobody sits out twice for a source that has had no turn meanwhile.
   */
  private sitsOut(source: number): boolean {
    if (this.lastRunner < 0 || this.unbrokenRun >= ATOMIC_WINDOW || this.passedOver.has(source)) return false;
    if (this.sources[this.lastRunner].isTimed || this.kernel.scheduler.occupantOf(this.lastRunner) === null)
      return false;
    this.passedOver.add(source);
    return true;
  }
}
